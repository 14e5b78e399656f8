import type { Codec } from '@zipwright/core';
import { inflate } from './inflater/inflate.js';

/** Deflate64 (method 9), which Windows Explorer writes for large files. It only reads. */
export function deflate64(): Codec {
  return {
    method: 9,
    name: 'deflate64',
    versionNeeded: 21,
    stopsAtEnd: true,
    decompress: (input, { signal }) => inflate(input, 'deflate64', signal),
  };
}
