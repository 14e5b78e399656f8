// Nothing here loads late, because Vite cannot build a worker that holds an `import()`.
import { deflate, seeking } from '@zipwright/codec-deflate';
import { aes, zipCrypto } from '@zipwright/encryption';
import { type BrowserFileHandle, browserFile } from '@zipwright/storage-browser';
import { http } from '@zipwright/storage-http';
import { memory } from '@zipwright/storage-memory';
import { has, isAddress } from './places.js';
import type { Platform, Plugins } from './platform.js';
import { fetched } from './sources.js';

const ciphers: Plugins['ciphers'] = () => [aes(), zipCrypto()];

export const plugins: Plugins = { codecs: () => [deflate()], ciphers };

export const platform: Platform = {
  plugins: { codecs: () => [seeking(deflate())], ciphers },
  locate(place, forUrls) {
    if (has(place, 'getFile')) return browserFile(place as BrowserFileHandle);
    return isAddress(place) ? http(place, { headers: forUrls?.headers }) : undefined;
  },
};

/** For a call that reads all of an archive anyway, and so need not bring the code for ranges and edits into a page. */
export const readingWhole: Platform = {
  plugins,
  locate(place, forUrls = {}) {
    if (has(place, 'getFile'))
      return { open: async () => memory(await (place as BrowserFileHandle).getFile()).open() };
    return isAddress(place) ? fetched(place, forUrls) : undefined;
  },
};
