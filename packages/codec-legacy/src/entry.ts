// What the three methods share: tables first, then symbols until the declared size, with no end mark.
import { type DecompressContext, ZipError } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { Bits } from './bits.js';
import { CHUNK_SIZE, Output } from './output.js';

/** Reads a method's tables, and returns the function that decodes its next symbol. */
export type Method = (bits: Bits, output: Output, context: DecompressContext) => () => void;

/** More input than any tables take, and than any one symbol does. */
const TABLES_SIZE = 9000;
const SYMBOL_SIZE = 16;
/** Some symbols give no content, so the event loop's turn cannot wait for a full chunk. */
const SYMBOLS_PER_STEP = 1024;

export function* decodeEntry(input: ChunkReader, context: DecompressContext, method: Method): Steps {
  const bits = new Bits();
  const output = new Output();
  let left = context.size ?? Infinity;
  bits.bytes = yield* input.peek(TABLES_SIZE);
  if (left === 0 || (left === Infinity && bits.left === 0)) return;
  const decodeSymbol = method(bits, output, context);

  for (let ended = false; !ended; ) {
    input.skip(bits.position >> 3);
    bits.position &= 7;
    bits.bytes = yield* input.peek(2 * SYMBOL_SIZE);
    const reserve = bits.bytes.length < 2 * SYMBOL_SIZE ? 0 : SYMBOL_SIZE * 8;
    const wanted = Math.min(left, CHUNK_SIZE);
    for (let count = 0; count < SYMBOLS_PER_STEP && output.length < wanted && bits.left >= reserve; count++) {
      if (left === Infinity && bits.left < 8) ended = !decodeUnlessPadding(decodeSymbol);
      else decodeSymbol();
      if (ended) break;
    }
    const chunk = ended || output.length >= wanted ? output.take().subarray(0, left) : new Uint8Array();
    left -= chunk.length;
    ended ||= left === 0;
    yield chunk;
  }
}

/** Without a declared size, the data ends where its last byte holds no further whole symbol. */
function decodeUnlessPadding(decodeSymbol: () => void): boolean {
  try {
    decodeSymbol();
    return true;
  } catch (error) {
    if (error instanceof ZipError && error.code === 'TRUNCATED') return false;
    throw error;
  }
}
