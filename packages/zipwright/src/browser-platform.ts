// Nothing here loads late, because Vite cannot build a worker that holds an `import()`.
import { deflate } from '@zipwright/codec-deflate';
import { aes, zipCrypto } from '@zipwright/encryption';
import { http } from '@zipwright/storage-http';
import { isAddress } from './places.js';
import type { Platform, Plugins } from './platform.js';
import { fetched } from './sources.js';

export const plugins: Plugins = {
  codecs: () => [deflate()],
  ciphers: () => [aes(), zipCrypto()],
};

export const platform: Platform = {
  plugins,
  locate: (place, forUrls) => (isAddress(place) ? http(place, { headers: forUrls?.headers }) : undefined),
};

/** For a call that reads all of an archive anyway, and so need not bring the code for ranges into a page. */
export const fetchingWhole: Platform = {
  plugins,
  locate: (place, forUrls = {}) => (isAddress(place) ? fetched(place, forUrls) : undefined),
};
