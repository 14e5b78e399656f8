import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { file, fileHandle } from '@zipwright/storage-fs';
import { http } from '@zipwright/storage-http';
import { lateCipher, lateCodec } from './late.js';
import { has, isAddress } from './places.js';
import type { Platform, Plugins } from './platform.js';

const bzip2 = ['@zipwright/codec-bzip2', () => import('@zipwright/codec-bzip2')] as const;
const legacy = ['@zipwright/codec-legacy', () => import('@zipwright/codec-legacy')] as const;
const lzma = ['@zipwright/codec-lzma', () => import('@zipwright/codec-lzma')] as const;
const ppmd = ['@zipwright/codec-ppmd', () => import('@zipwright/codec-ppmd')] as const;
const zstd = ['@zipwright/codec-zstd', () => import('@zipwright/codec-zstd')] as const;
const encryption = ['@zipwright/encryption', () => import('@zipwright/encryption')] as const;

const READING = ['decompress', 'decompressSync'] as const;
const WRITING = ['compress', 'compressSync'] as const;

/** Two letters at least, so that `C://folder` stays a path. */
const SCHEME = /^[a-z][a-z\d+.-]+:\/\//i;

export const plugins: Plugins = {
  codecs: () => [
    deflate(),
    deflate64(),
    lateCodec(bzip2, { name: 'bzip2', method: 12, versionNeeded: 46 }, [...READING, ...WRITING]),
    lateCodec(zstd, { name: 'zstd', method: 93, aliases: [20], versionNeeded: 63 }, [
      'compress',
      'decompress',
    ]),
    lateCodec(lzma, { name: 'lzma', method: 14 }, READING),
    lateCodec(lzma, { name: 'xz', method: 95 }, READING),
    lateCodec(ppmd, { name: 'ppmd', method: 98 }, READING),
    lateCodec(legacy, { name: 'shrink', method: 1 }, READING),
    lateCodec(legacy, { name: 'reduce', method: 2, aliases: [3, 4, 5] }, READING),
    lateCodec(legacy, { name: 'implode', method: 6 }, READING),
  ],
  ciphers: () => [
    lateCipher(encryption, 'aes', ['aes256', 'aes192', 'aes128']),
    lateCipher(encryption, 'zipCrypto', ['zipcrypto']),
  ],
};

export const platform: Platform = {
  plugins,
  locate(place) {
    if (!isAddress(place))
      return has(place, 'readFile') ? fileHandle(place as Parameters<typeof fileHandle>[0]) : undefined;
    const address = `${place}`;
    if (typeof place === 'string' && !SCHEME.test(address)) return file(address);
    return /^file:/i.test(address) ? file(new URL(address)) : http(address);
  },
};
