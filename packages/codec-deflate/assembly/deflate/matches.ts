// What both parsers need to judge a match.
import { WINDOW } from '../format';
import { LONG, LONG_BYTES, linkOf } from './links';

export const MIN_MATCH: u32 = 3;

/** How many bytes from `at` on, up to `most`, equal those `distance` before. It compares 16 at a time. */
// @inline
export function matchLength(at: usize, distance: u32, most: u32): u32 {
  let length: u32 = 0;
  do {
    const equal = i8x16.bitmask(i8x16.eq(v128.load(at + length), v128.load(at + length - distance)));
    if (equal !== 0xffff) {
      length += ctz(~equal);
      break;
    }
    length += 16;
  } while (length < most);
  return min(length, most);
}

/**
 * Where to look for a match at `at` that is longer than `length`. Any such match covers the four bytes
 * that end one past `length`, so it is on their chain. That chain is mostly far shorter than the one of
 * the first four bytes, which in source code are often just indentation.
 *
 * Where chains are crowded and the twelve bytes at `at` have occurred before, it is the like place on the
 * long chains. That passes over matches of under twelve bytes, which would hardly win.
 */
// @inline
export function tailOf(at: usize, length: u32, crowded: bool): usize {
  if (crowded && linkOf(at + LONG) <= WINDOW) return max(at, at + length + 1 - LONG_BYTES) + LONG;
  return at + length - 3;
}
