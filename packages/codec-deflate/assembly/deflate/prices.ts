// What each symbol is likely to cost, in sixteenths of a bit, going by the counts so far.
import { FIRST_DISTANCE, SYMBOLS } from '../format';
import { BLOCK_COUNTS, SEGMENT_COUNTS } from './tokens';

export const BIT: u32 = 16;
const PRICES = memory.data(4 * SYMBOLS, 16);
/** Added to an alphabet's total, so that with no counts at all a symbol costs a little over five bits. */
const PRIOR: u32 = 40;

/** The top bits of a float are nearly its logarithm, plus a constant that cancels out in a price. */
// @inline
function logarithm(counts: v128): v128 {
  return i32x4.shr_u(f32x4.convert_i32x4_s(counts), 19);
}

// @inline
function countsAt(at: u32): v128 {
  return i32x4.add(v128.load(at, BLOCK_COUNTS), v128.load(at, SEGMENT_COUNTS));
}

function priceAlphabet(first: u32, end: u32): void {
  let total = i32x4.splat(PRIOR / 4);
  for (let at = first; at < end; at += 16) total = i32x4.add(total, countsAt(at));
  total = i32x4.add(total, i32x4.shuffle(total, total, 2, 3, 0, 1));
  total = i32x4.add(total, i32x4.shuffle(total, total, 1, 0, 3, 2));
  for (let at = first; at < end; at += 16) {
    const price = i32x4.sub(logarithm(total), logarithm(i32x4.add(countsAt(at), i32x4.splat(1))));
    // No code is shorter than a bit.
    v128.store(at, i32x4.max_s(price, i32x4.splat(BIT)), PRICES);
  }
}

export function updatePrices(): void {
  priceAlphabet(0, 4 * FIRST_DISTANCE);
  priceAlphabet(4 * FIRST_DISTANCE, 4 * SYMBOLS);
}

// @inline
export function priceOf(symbol: u32): u32 {
  return load<u32>(symbol << 2, PRICES);
}

// @inline
export function literalPrice(at: usize): u32 {
  return priceOf(load<u8>(at));
}
