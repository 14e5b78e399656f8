import { guessEncoding } from '@zipwright/charsets';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { lateCiphers, lateCodecs } from '@zipwright/plugins';
import { type BrowserFileHandle, browserFile } from '@zipwright/storage-browser';
import { file, fileHandle } from '@zipwright/storage-fs';
import { http } from '@zipwright/storage-http';
import { has, isAddress } from './places.js';
import type { Platform, Plugins } from './platform.js';

/** Two letters at least, so that `C://folder` stays a path. */
const SCHEME = /^[a-z][a-z\d+.-]+:\/\//i;

export const plugins: Plugins = {
  codecs: () => [deflate(), deflate64(), ...lateCodecs()],
  ciphers: lateCiphers,
  guesser: guessEncoding,
};

export const platform: Platform = {
  plugins,
  locate(place, forUrls) {
    if (has(place, 'getFile')) return browserFile(place as BrowserFileHandle);
    if (!isAddress(place))
      return has(place, 'readFile') ? fileHandle(place as Parameters<typeof fileHandle>[0]) : undefined;
    const address = `${place}`;
    if (typeof place === 'string' && !SCHEME.test(address)) return file(address);
    return /^file:/i.test(address) ? file(new URL(address)) : http(address, { headers: forUrls?.headers });
  },
};
