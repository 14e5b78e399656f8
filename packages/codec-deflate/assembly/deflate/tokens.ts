// The parser's output: a list of tokens, and how often each symbol occurs. A token has 32 bits:
//
//   26          14  13      9  8        0
//   | extra bits  | distance  |  index  |
//
//   index        a literal, or 256 + the length of a match less 3
//   distance     the distance's symbol, or `NO_DISTANCE` for a literal
//   extra bits   those of the distance
//
// Literals and matches have one shape so that they can be written without a branch.
import { FIRST_DISTANCE, SYMBOLS, WINDOW } from '../format';

/** The most input of one call, history included. */
export const MAX_INPUT: u32 = WINDOW + 0x40000;
export const TOKENS = memory.data(4 * MAX_INPUT, 16);
/** A symbol that deflate never uses, so its code is empty. */
export const NO_DISTANCE: u32 = 31;
/** 32-bit counts of the symbols in the current block, and in the segment after it. */
export const BLOCK_COUNTS = memory.data(4 * SYMBOLS, 16);
export const SEGMENT_COUNTS = memory.data(4 * SYMBOLS, 16);

// biome-ignore-start lint/style/useConst: other files assign these globals
/** How far parsing has come. */
export namespace parsed {
  /** The address of the next byte of input. */
  export let at: usize = 0;
  /** The address of the next token. */
  export let token: usize = 0;
}
// biome-ignore-end lint/style/useConst: see above

/** The symbol of each length less 3, counted from 0 for symbol 257. */
export const LENGTH_SYMBOLS = memory.data(256);
for (let length: u32 = 0; length < 256; length++) {
  const extra = 29 - clz(length | 4);
  store<u8>(length, length === 255 ? 28 : 4 * extra + (length >> extra), LENGTH_SYMBOLS);
}

// @inline
function extraBitsOf(distance: u32): u32 {
  return 30 - clz((distance - 1) | 2);
}

/** The table of section 3.2.5, as arithmetic. */
// @inline
export function distanceSymbol(distance: u32): u32 {
  const extra = extraBitsOf(distance);
  return 2 * extra + ((distance - 1) >> extra);
}

// @inline
function tally(symbol: u32): void {
  store<u32>(symbol << 2, load<u32>(symbol << 2, SEGMENT_COUNTS) + 1, SEGMENT_COUNTS);
}

// @inline
export function literalToken(byte: u32): u32 {
  tally(byte);
  return byte | (NO_DISTANCE << 9);
}

// @inline
export function matchToken(length: u32, distance: u32): u32 {
  const symbol = distanceSymbol(distance);
  const extra = (distance - 1) & ((1 << extraBitsOf(distance)) - 1);
  tally(257 + <u32>load<u8>(length - 3, LENGTH_SYMBOLS));
  tally(FIRST_DISTANCE + symbol);
  return (253 + length) | (symbol << 9) | (extra << 14);
}
