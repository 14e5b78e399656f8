// Nothing here loads late, because Vite cannot build a worker that holds an `import()`.
import { deflate } from '@zipwright/codec-deflate';
import { aes, zipCrypto } from '@zipwright/encryption';
import { http } from '@zipwright/storage-http';
import { isAddress } from './places.js';
import type { Platform, Plugins } from './platform.js';

export const plugins: Plugins = {
  codecs: () => [deflate()],
  ciphers: () => [aes(), zipCrypto()],
};

export const platform: Platform = {
  plugins,
  locate: (place) => (isAddress(place) ? http(place) : undefined),
};
