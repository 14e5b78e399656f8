// What both directions know of the format (RFC 1951), and the memory that they share.

export const WINDOW: u32 = 32768;
export const MAX_MATCH: u32 = 258;
export const MAX_CODE_LENGTH: u32 = 15;
export const END_OF_BLOCK: u32 = 256;

// Both alphabets lie in one array: literals and lengths first, then distances.
export const FIRST_DISTANCE: u32 = 288;
export const SYMBOLS: u32 = 320;
/** The alphabet in which a block's header spells its code lengths. */
export const HEADER_SYMBOLS: u32 = 19;
export const HEADER_ORDER = memory.data<u8>([
  16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
]);

export const STORED: u32 = 0;
export const FIXED: u32 = 1;
export const DYNAMIC: u32 = 2;

/** The most bytes that a call takes or gives. An entry of 1 MiB passes in one call. */
const CAPACITY: u32 = 0x110000;
/** Inflate keeps earlier output before `OUTPUT`. The match finder may read, and ignores, what is before `INPUT`. */
const BEFORE: u32 = 0x10000;
/** Room for the longest match of Deflate64, and for loads and stores that are wider than they need be. */
const AFTER: u32 = 0x10100;
export const INPUT = memory.data(BEFORE + CAPACITY + AFTER, 16) + BEFORE;
export const OUTPUT = memory.data(BEFORE + CAPACITY + AFTER, 16) + BEFORE;

/** How many extra bits follow a length symbol, counted from 0 for symbol 257 (section 3.2.5). */
export function lengthExtraBits(index: u32): u32 {
  return index < 8 || index === 28 ? 0 : (index >> 2) - 1;
}

export function distanceExtraBits(symbol: u32): u32 {
  return symbol < 4 ? 0 : (symbol >> 1) - 1;
}

/** Writes the code lengths of a fixed block (section 3.2.6). */
export function fixedLengths(lengths: usize): void {
  memory.fill(lengths, 8, FIRST_DISTANCE);
  memory.fill(lengths + 144, 9, 112);
  memory.fill(lengths + 256, 7, 24);
  memory.fill(lengths + FIRST_DISTANCE, 5, 32);
}

/**
 * The code after `code` among those of `length` bits. The stream holds a code with its first bit lowest,
 * so this counts in mirror image: it sets the highest clear bit, and clears all above it.
 * The same number serves for a longer code, whose further bits are zeros at the top.
 */
// @inline
export function nextCode(code: u32, length: u32): u32 {
  const bit = <u32>0x80000000 >> clz(code ^ ((1 << length) - 1));
  return (code & (bit - 1)) | bit;
}

const STARTS = memory.data(4 * (MAX_CODE_LENGTH + 1), 16);
/** The result of `sortByLength`, as 16-bit symbols. */
export const SORTED = memory.data(2 * SYMBOLS, 16);

/** Lists the symbols that have a code in the order of their codes (section 3.2.2), and returns how many. */
export function sortByLength(lengths: usize, count: u32): u32 {
  for (let at: u32 = 0; at < 64; at += 16) v128.store(at, i32x4.splat(0), STARTS);
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const slot = (<u32>load<u8>(lengths + symbol)) << 2;
    if (slot) store<u32>(slot, load<u32>(slot, STARTS) + 1, STARTS);
  }
  let used: u32 = 0;
  for (let slot: u32 = 4; slot < 64; slot += 4) {
    const ofThisLength = load<u32>(slot, STARTS);
    store<u32>(slot, used, STARTS);
    used += ofThisLength;
  }
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const slot = (<u32>load<u8>(lengths + symbol)) << 2;
    if (!slot) continue;
    const place = load<u32>(slot, STARTS);
    store<u32>(slot, place + 1, STARTS);
    store<u16>(place << 1, symbol, SORTED);
  }
  return used;
}
