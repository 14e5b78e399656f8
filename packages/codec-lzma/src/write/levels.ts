import type { CompressContext } from '@zipwright/core';

/** How hard the encoder tries. */
export interface Effort {
  /** A power of two. */
  readonly dictionarySize: number;
  /** Whether matches come from trees and are chosen by their price, rather than from chains and by rule of thumb. */
  readonly thorough: boolean;
  /** A match of this length ends the search. */
  readonly goodLength: number;
  /** The most earlier places to try for a match. */
  readonly depth: number;
}

const MIB = 1 << 20;

const LEVELS: readonly Effort[] = [
  { dictionarySize: MIB / 4, thorough: false, goodLength: 32, depth: 2 },
  { dictionarySize: MIB, thorough: false, goodLength: 64, depth: 6 },
  { dictionarySize: 2 * MIB, thorough: false, goodLength: 128, depth: 16 },
  { dictionarySize: 4 * MIB, thorough: false, goodLength: 273, depth: 40 },
  { dictionarySize: 4 * MIB, thorough: true, goodLength: 16, depth: 24 },
  { dictionarySize: 8 * MIB, thorough: true, goodLength: 32, depth: 32 },
  { dictionarySize: 8 * MIB, thorough: true, goodLength: 64, depth: 48 },
  { dictionarySize: 16 * MIB, thorough: true, goodLength: 96, depth: 64 },
  { dictionarySize: 32 * MIB, thorough: true, goodLength: 128, depth: 80 },
  { dictionarySize: 64 * MIB, thorough: true, goodLength: 273, depth: 128 },
];

export function effortOf({ level = 6 }: CompressContext): Effort {
  if (!Object.hasOwn(LEVELS, level)) throw new RangeError(`The level must be 0 to 9, not ${level}`);
  return LEVELS[level];
}
