// Hash chains. Each position of the input gets a link: the distance back to the latest position whose
// four bytes have the same hash. The links are made ahead of the parser, in a loop without a branch.
// So the parser never hashes, and it can follow the chain of a position that it has not reached yet.
//
// Content with few distinct words, such as a table of flags, crowds these chains: a walk uses up its tries
// within a few hundred bytes. There, each position also gets a long link, by a hash of twelve bytes.
import { INPUT } from '../format';
import { MAX_INPUT } from './tokens';

const HASH_BITS: u32 = 15;
/** The latest position of each hash, plus `epoch`: one table for links, and one for long links. */
const HEADS = memory.data(2 * (4 << HASH_BITS), 16);
const TRIPLE_BITS: u32 = 12;
/** The same for hashes of three bytes, once for each of the two parsers. */
const TRIPLES = memory.data(2 * (4 << TRIPLE_BITS), 16);
/** How many bytes a long link's hash covers. */
export const LONG_BYTES: u32 = 12;
/** The long link of `at` is `linkOf(at + LONG)`, so one walk serves both kinds of chain. */
export const LONG: u32 = MAX_INPUT + 32;
const LINKS = memory.data(4 * LONG, 16);
/** Lies outside every window, so a walk ends at it without a test of its own. */
const NO_LINK: u32 = 0xffff;
const SHORT_LINK: u32 = 128;
/** A prime, so that the sample meets every column of a table. */
const SAMPLE_STEP: u32 = 31;

/**
 * Rises from call to call, so far that all which earlier calls left in the tables gives `NO_LINK`, just as
 * empty tables do. A small entry would otherwise spend most of its time on clearing them.
 */
let epoch: u32 = 0;
/** The address of the first position without a link. */
let linked: usize = INPUT;
let linkedLong: usize = INPUT;

export function forgetLinks(): void {
  epoch += <u32>(linked - INPUT) + NO_LINK;
  linked = INPUT;
  linkedLong = INPUT;
  if (epoch < 0x7f000000) return;
  memory.fill(HEADS, 0, 2 * (4 << HASH_BITS));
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

/** The hashes of the four bytes at `at` and at each of the next three positions, mixed into `earlier`. */
// @inline
function hashWords(at: usize, earlier: v128): v128 {
  const words = i8x16.swizzle(v128.load64_zero(at), i8x16(0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6));
  return i32x4.mul(i32x4.add(words, earlier), i32x4.splat(0x9e3779b1));
}

// @inline
function shortHashes(at: usize): v128 {
  return hashWords(at, i32x4.splat(0));
}

// @inline
function longHashes(at: usize): v128 {
  return hashWords(at + 8, hashWords(at + 4, shortHashes(at)));
}

/** Links four positions. Only the table is met one by one, as they may share a slot. */
// @inline
function linkFour(at: usize, stamp: u32, hashes: v128, table: u32): void {
  const slots = i32x4.shl(i32x4.shr_u(hashes, 32 - HASH_BITS), 2);
  let heads = i32x4.splat(exchange(table + i32x4.extract_lane(slots, 0), stamp));
  heads = i32x4.replace_lane(heads, 1, exchange(table + i32x4.extract_lane(slots, 1), stamp + 1) - 1);
  heads = i32x4.replace_lane(heads, 2, exchange(table + i32x4.extract_lane(slots, 2), stamp + 2) - 2);
  heads = i32x4.replace_lane(heads, 3, exchange(table + i32x4.extract_lane(slots, 3), stamp + 3) - 3);
  const distances = i32x4.sub(i32x4.splat(stamp), heads);
  // Narrowing to 16 bits saturates, which turns every greater distance into `NO_LINK`.
  v128.store64_lane((at - INPUT) << 1, i16x8.narrow_i32x4_u(distances, distances), 0, LINKS);
}

/** Links all positions before the address `end`, and up to three more. */
export function linkUpTo(end: usize): void {
  let at = linked;
  let next = shortHashes(at);
  for (let stamp = epoch + <u32>(at - INPUT); at < end; at += 4, stamp += 4) {
    // Hashing a turn ahead keeps the table from waiting for the product, which saves a twentieth of all time.
    const hashes = next;
    next = shortHashes(at + 4);
    linkFour(at, stamp, hashes, 0);
  }
  linked = at;
}

/** The same for long links. */
export function linkLongUpTo(end: usize): void {
  let at = linkedLong;
  let next = longHashes(at);
  for (let stamp = epoch + <u32>(at - INPUT); at < end; at += 4, stamp += 4) {
    const hashes = next;
    next = longHashes(at + 4);
    linkFour(at + LONG, stamp, hashes, 4 << HASH_BITS);
  }
  linkedLong = at;
}

/** Leaves the positions before `end` that have no long link without one. No chain leads to them. */
export function skipLongLinks(end: usize): void {
  linkedLong = max(linkedLong, end);
}

/**
 * Whether four in five of the links from `at` to `end` are short, going by a sample. Those within a run of
 * one byte do not count as short, since the first try finds all of a run.
 */
export function isCrowded(at: usize, end: usize): bool {
  let balance = 0;
  for (; at < end; at += SAMPLE_STEP) balance += select<i32>(1, -4, linkOf(at) - 2 < SHORT_LINK);
  return balance > 0;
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
