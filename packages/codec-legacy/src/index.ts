import type { Codec, DecompressContext } from '@zipwright/core';
import { streaming, streamingSync } from '@zipwright/core/plugin';
import { decodeEntry, type Method } from './entry.js';
import { startImplode } from './implode.js';
import { startReduce } from './reduce.js';
import { startShrink } from './shrink.js';

function decompressMembers(method: Method): Pick<Codec, 'decompress' | 'decompressSync'> {
  return {
    decompress: streaming<DecompressContext>((input, context) => decodeEntry(input, context, method)),
    decompressSync: streamingSync<DecompressContext>((input, context) => decodeEntry(input, context, method)),
  };
}

/** Reads shrink (method 1). It does not write. */
export function shrink(): Codec {
  return { name: 'shrink', method: 1, versionNeeded: 10, ...decompressMembers(startShrink) };
}

/** Reads reduce with each of its four compression factors (methods 2 to 5). It does not write. */
export function reduce(): Codec {
  return {
    name: 'reduce',
    method: 2,
    aliases: [3, 4, 5],
    versionNeeded: 10,
    ...decompressMembers(startReduce),
  };
}

/** Reads implode (method 6), with either window and with or without coded literals. It does not write. */
export function implode(): Codec {
  return { name: 'implode', method: 6, versionNeeded: 10, ...decompressMembers(startImplode) };
}
