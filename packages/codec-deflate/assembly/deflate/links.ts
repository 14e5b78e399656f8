// Hash chains. Each position of the input gets a link: the distance back to the latest position whose
// four bytes have the same hash. The links are made ahead of the parser, in a loop without a branch.
// So the parser never hashes, and it can follow the chain of a position that it has not reached yet.
import { INPUT } from '../format';
import { MAX_INPUT } from './tokens';

const HASH_BITS: u32 = 15;
/** The latest position of each hash, plus `epoch`. */
const HEADS = memory.data(4 << HASH_BITS, 16);
const TRIPLE_BITS: u32 = 12;
/** The same for hashes of three bytes, once for each of the two parsers. */
const TRIPLES = memory.data(2 * (4 << TRIPLE_BITS), 16);
const LINKS = memory.data(2 * MAX_INPUT + 64, 16);
/** Lies outside every window, so a walk ends at it without a test of its own. */
const NO_LINK: u32 = 0xffff;

/**
 * Rises from call to call, so far that all which earlier calls left in the tables gives `NO_LINK`, just as
 * empty tables do. A small entry would otherwise spend most of its time on clearing them.
 */
let epoch: u32 = 0;
/** The address of the first position without a link. */
let linked: usize = INPUT;

export function forgetLinks(): void {
  epoch += <u32>(linked - INPUT) + NO_LINK;
  linked = INPUT;
  if (epoch < 0x7f000000) return;
  memory.fill(HEADS, 0, 4 << HASH_BITS);
  memory.fill(TRIPLES, 0, 2 * (4 << TRIPLE_BITS));
  epoch = NO_LINK;
}

/** Makes `stamp` the head of a chain, and returns the head that it had. */
// @inline
function exchange(slot: u32, stamp: u32): u32 {
  const head = load<u32>(slot, HEADS);
  store<u32>(slot, stamp, HEADS);
  return head;
}

/** Links all positions before the address `end`, and up to three more. */
export function linkUpTo(end: usize): void {
  let at = linked;
  for (let stamp = epoch + <u32>(at - INPUT); at < end; at += 4, stamp += 4) {
    // Four positions are hashed at once. Only the table is met one by one, as they may share a slot.
    const bytes = v128.load64_zero(at);
    const words = i8x16.swizzle(bytes, i8x16(0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6));
    const slots = i32x4.shl(i32x4.shr_u(i32x4.mul(words, i32x4.splat(0x9e3779b1)), 32 - HASH_BITS), 2);
    let heads = i32x4.splat(exchange(i32x4.extract_lane(slots, 0), stamp));
    heads = i32x4.replace_lane(heads, 1, exchange(i32x4.extract_lane(slots, 1), stamp + 1) - 1);
    heads = i32x4.replace_lane(heads, 2, exchange(i32x4.extract_lane(slots, 2), stamp + 2) - 2);
    heads = i32x4.replace_lane(heads, 3, exchange(i32x4.extract_lane(slots, 3), stamp + 3) - 3);
    const distances = i32x4.sub(i32x4.splat(stamp), heads);
    // Narrowing to 16 bits saturates, which turns every greater distance into `NO_LINK`.
    v128.store64_lane((at - INPUT) << 1, i16x8.narrow_i32x4_u(distances, distances), 0, LINKS);
  }
  linked = at;
}

// @inline
export function linkOf(at: usize): u32 {
  return load<u16>(at << 1, LINKS - 2 * INPUT);
}

/**
 * Notes the three bytes at `at`, and returns the distance to where they may have been noted last.
 * Such short matches pay only when near, so they have no chains, and only positions that a parser stops at.
 */
// @inline
export function tripleLink(at: usize, parser: u32): u32 {
  // The multiplier ends in a zero byte, which pushes the fourth byte out.
  const slot = (((load<u32>(at) * 0x3779b100) >> (32 - TRIPLE_BITS)) + (parser << TRIPLE_BITS)) << 2;
  const stamp = epoch + <u32>(at - INPUT);
  const distance = stamp - load<u32>(slot, TRIPLES);
  store<u32>(slot, stamp, TRIPLES);
  return min(distance, NO_LINK);
}
