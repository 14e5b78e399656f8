import { bzip2 } from '@zipwright/codec-bzip2';
import type { CompressContext, DecompressContext } from '@zipwright/core';
import { collect, inChunks } from '../../../test/support/data.js';
import { run } from '../../../test/support/tools.js';

export const codec = bzip2() as Required<ReturnType<typeof bzip2>>;

export function encode(
  bytes: Uint8Array,
  context: CompressContext = {},
  chunk = 65_536,
): Promise<Uint8Array> {
  return collect(codec.compress(inChunks(bytes, chunk), context));
}

export function decode(
  bytes: Uint8Array,
  context: DecompressContext = {},
  chunk = 65_536,
): Promise<Uint8Array> {
  return collect(codec.decompress(inChunks(bytes, chunk), context));
}

export const realEncode = (input: Uint8Array, level = 9): Buffer => run('bzip2', [`-${level}`], { input });
export const realDecode = (input: Uint8Array): Buffer => run('bzip2', ['-d'], { input });

/**
 * Content whose blocks hold the block mark a second time: the map of used bytes spells it. Ranges 2,
 * 3, 7, 9 and 15 are in use (0x3141), the first two with the values 0x5926 and 0x5359.
 */
export function spellingTheMark(picks: Uint8Array): Uint8Array {
  const values = (base: number, bits: number) =>
    Array.from({ length: 16 }, (_, bit) => base + bit).filter((byte) => bits & (0x8000 >> (byte & 15)));
  const alphabet = [...values(0x20, 0x5926), ...values(0x30, 0x5359), 0x70, 0x90, 0xf0];
  // Never the same byte twice, since a run would add its count to the map.
  let index = 0;
  return picks.map((pick) => {
    index = (index + 1 + (pick % 3)) % alphabet.length;
    return alphabet[index];
  });
}
