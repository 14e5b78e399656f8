import type { Codec } from '@zipwright/core';
import { streaming, streamingSync } from '@zipwright/core/plugin';
import { decodeEntry } from './entry.js';

/** Reads PPMd variant I, revision 1 (method 98), whether its model restarts or is cut off. It does not write. */
export function ppmd(): Codec {
  return {
    name: 'ppmd',
    method: 98,
    versionNeeded: 63,
    decompress: streaming(decodeEntry),
    decompressSync: streamingSync(decodeEntry),
  };
}
