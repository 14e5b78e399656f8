import type { Codec, CompressContext, DecompressContext } from '@zipwright/core';
import { streaming, streamingSync } from '@zipwright/core/plugin';
import { decompress } from './decode/decompress.js';
import { compress } from './encode/compress.js';

/** bzip2 (method 12), for reading only. A bundle that imports only this holds no encoder. */
export function bzip2Decoder(): Codec {
  return {
    method: 12,
    name: 'bzip2',
    versionNeeded: 46,
    decompress: streaming(decompress),
    decompressSync: streamingSync((input, context: DecompressContext) =>
      decompress(input, { ...context, threads: 1 }),
    ),
  };
}

/**
 * bzip2 (method 12), for reading and writing. Levels 1 to 9 choose blocks of 100 to 900 kB; the
 * default is 9, and 0 counts as 1. Large entries use worker threads.
 */
export function bzip2(): Codec {
  return {
    ...bzip2Decoder(),
    compress: streaming(compress),
    compressSync: streamingSync((input, context: CompressContext) =>
      compress(input, { ...context, threads: 1 }),
    ),
  };
}
