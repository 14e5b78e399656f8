import type { Codec } from '@zipwright/core';
import { fullCodec, readingCodec } from './codec.js';

/**
 * bzip2 (method 12), for reading and writing. Levels 1 to 9 choose blocks of 100 to 900 kB; the
 * default is 9, and 0 counts as 1. On Node, large entries use worker threads.
 */
export function bzip2(): Codec {
  return fullCodec();
}

/** bzip2 (method 12), for reading only. A bundle that imports only this holds no encoder. */
export function bzip2Decoder(): Codec {
  return readingCodec();
}
