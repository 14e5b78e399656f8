// Implode (APPNOTE 5.3) is literals and matches under two or three fixed prefix codes.
import type { DecompressContext } from '@zipwright/core';
import type { Bits } from './bits.js';
import { damaged } from './faults.js';
import type { Output } from './output.js';

const FLAG_LARGE_WINDOW = 2;
const FLAG_CODED_LITERALS = 4;
const LONG_MATCH = 63;
const MAX_CODE_LENGTH = 16;

export function startImplode(bits: Bits, output: Output, { flags = 0 }: DecompressContext): () => void {
  const lowDistanceBits = flags & FLAG_LARGE_WINDOW ? 7 : 6;
  const minMatch = flags & FLAG_CODED_LITERALS ? 3 : 2;
  const nextLiteral = flags & FLAG_CODED_LITERALS ? readCode(bits, 256) : () => bits.read(8);
  const nextLength = readCode(bits, 64);
  const nextHighDistance = readCode(bits, 64);

  return () => {
    if (bits.read(1) === 1) return output.put(nextLiteral());
    const distance = bits.read(lowDistanceBits) + (nextHighDistance() << lowDistanceBits) + 1;
    let length = nextLength();
    if (length === LONG_MATCH) length += bits.read(8);
    output.copy(distance, length + minMatch);
  };
}

/**
 * Reads the code for `size` symbols, and returns the function that decodes one. The format's
 * Shannon-Fano codes are canonical Huffman codes with every bit inverted.
 */
function readCode(bits: Bits, size: number): () => number {
  const byLength = Array.from({ length: MAX_CODE_LENGTH }, (): number[] => []);
  let symbol = 0;
  let coverage = 0;
  for (let runs = bits.read(8) + 1; runs > 0; runs--) {
    const length = bits.read(4) + 1;
    for (let run = bits.read(4) + 1; run > 0; run--) {
      byLength[length - 1].push(symbol++);
      coverage += 2 ** -length;
    }
  }
  if (symbol !== size || coverage !== 1) throw damaged('an implode tree is invalid');

  // The code is complete, so some length always ends the search.
  return () => {
    for (let depth = 0, place = 0; ; depth++) {
      place = place * 2 + (bits.read(1) ^ 1);
      const symbols = byLength[depth];
      if (place < symbols.length) return symbols[place];
      place -= symbols.length;
    }
  };
}
