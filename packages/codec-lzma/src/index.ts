import type { Codec } from '@zipwright/core';
import { streaming, streamingSync } from '@zipwright/core/plugin';
import { decodeLzma } from './read/lzma.js';
import { decodeXz } from './read/xz.js';

/** Reads LZMA (method 14), with or without an end marker. The one in `@zipwright/codec-lzma/write` also writes. */
export function lzma(): Codec {
  return {
    name: 'lzma',
    method: 14,
    versionNeeded: 63,
    decompress: streaming(decodeLzma),
    decompressSync: streamingSync(decodeLzma),
  };
}

/** Reads xz (method 95). The one in `@zipwright/codec-lzma/write` also writes. */
export function xz(): Codec {
  return {
    name: 'xz',
    method: 95,
    versionNeeded: 63,
    decompress: streaming(decodeXz),
    decompressSync: streamingSync(decodeXz),
  };
}
