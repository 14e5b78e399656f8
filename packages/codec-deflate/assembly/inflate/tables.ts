// Decoding tables. The next few bits of input, the root bits, index a table, and one 32-bit entry says
// all that there is to know of the symbol that they start:
//
//   31            16  15  14  13  12  11     8  7      0
//   |     value     | L | X | S | E | code bits | all bits |
//
//   all bits    the length of the code and its extra bits: what to consume
//   code bits   the length of the code alone: where the extra bits start
//   value       a literal, or the least length or distance, to which the extra bits are added
//   L           a literal
//   X           exceptional, so that the hot loop needs one test for: S, E, or alone an invalid symbol
//   S           the code is longer than the root bits. `value` is where its subtable starts, and
//               `code bits` is how many further bits index that. Entries there count the whole code.
//   E           the end of the block
import {
  distanceExtraBits,
  END_OF_BLOCK,
  FIRST_DISTANCE,
  HEADER_SYMBOLS,
  lengthExtraBits,
  nextCode,
  SORTED,
  SYMBOLS,
  sortByLength,
} from '../format';

export const LITERAL: u32 = 0x8000;
export const EXCEPTIONAL: u32 = 0x4000;
export const SUBTABLE: u32 = 0x2000;
export const END: u32 = 0x1000;

export const LITERAL_ROOT: u32 = 11;
export const DISTANCE_ROOT: u32 = 8;
export const HEADER_ROOT: u32 = 7;

// A subtable serves at least two symbols, and is indexed by at most 15 bits less the root bits.
export const LITERAL_TABLE = memory.data(4 * (2048 + 144 * 16), 16);
export const DISTANCE_TABLE = memory.data(4 * (256 + 16 * 128), 16);
export const HEADER_TABLE = memory.data(4 * 128, 16);

/** Each symbol's entry, but for the length of its code. */
const MEANINGS = memory.data(4 * SYMBOLS, 16);
/** Which format `MEANINGS` is for, or -1. */
let described = -1;

function meaningOf(symbol: u32, deflate64: bool): u32 {
  if (symbol < END_OF_BLOCK) return (symbol << 16) | LITERAL;
  if (symbol === END_OF_BLOCK) return EXCEPTIONAL | END;
  if (symbol < 285) {
    const index = symbol - 257;
    const extra = lengthExtraBits(index);
    return ((3 + (index < 8 ? index : (4 + (index & 3)) << extra)) << 16) | extra;
  }
  if (symbol === 285) return deflate64 ? (3 << 16) | 16 : 258 << 16;
  const index = symbol - FIRST_DISTANCE;
  if (index >= <u32>(deflate64 ? 32 : 30)) return EXCEPTIONAL;
  const extra = distanceExtraBits(index);
  return ((1 + (index < 4 ? index : (2 + (index & 1)) << extra)) << 16) | extra;
}

export function describeSymbols(deflate64: bool): void {
  if (described === <i32>deflate64) return;
  described = <i32>deflate64;
  for (let symbol: u32 = 0; symbol < SYMBOLS; symbol++) {
    store<u32>(symbol << 2, meaningOf(symbol, deflate64), MEANINGS);
  }
}

/** Returns false if the lengths make no code. Every entry that input can reach is written anew. */
function build(table: usize, root: u32, lengths: usize, count: u32, meanings: usize): bool {
  const used = sortByLength(lengths, count);
  let space: u32 = 0;
  let longest: u32 = 0;
  for (let index: u32 = 0; index < used; index++) {
    longest = load<u8>(lengths + load<u16>(index << 1, SORTED));
    space += 0x8000 >> longest;
  }
  // As in zlib, a code may be incomplete only if it is empty or one symbol of one bit.
  if (space > 0x8000 || (space < 0x8000 && (longest > 1 || table === HEADER_TABLE))) return false;

  // The table starts with two entries and doubles for each further bit. A copy then repeats all the
  // shorter codes, and each symbol is stored once.
  store<u32>(table, EXCEPTIONAL | 1);
  store<u32>(table, EXCEPTIONAL | 1, 4);
  let index: u32 = 0;
  let code: u32 = 0;
  for (let length: u32 = 1; ; length++) {
    for (; index < used; index++) {
      const symbol = <u32>load<u16>(index << 1, SORTED);
      if (<u32>load<u8>(lengths + symbol) !== length) break;
      store<u32>(table + (code << 2), load<u32>(meanings + (symbol << 2)) + length * 0x101);
      code = nextCode(code, length);
    }
    if (length === root) break;
    const size = (<u32>4) << length;
    for (let at = table; at < table + size; at += 16) v128.store(at + size, v128.load(at));
  }

  // Longer codes with the same root bits follow each other, and share a subtable.
  const subBits = longest - root;
  let free = (<u32>1) << root;
  let subtable: u32 = 0;
  for (let prefix: u32 = -1; index < used; index++) {
    const symbol = <u32>load<u16>(index << 1, SORTED);
    const length = <u32>load<u8>(lengths + symbol);
    if ((code & ((1 << root) - 1)) !== prefix) {
      prefix = code & ((1 << root) - 1);
      subtable = free;
      free += 1 << subBits;
      store<u32>(table + (prefix << 2), (subtable << 16) | EXCEPTIONAL | SUBTABLE | (subBits << 8));
    }
    const entry = load<u32>(meanings + (symbol << 2)) + length * 0x101;
    for (let at = subtable + (code >> root); at < free; at += 1 << (length - root)) {
      store<u32>(table + (at << 2), entry);
    }
    code = nextCode(code, length);
  }
  return true;
}

/** The header's symbols decode as literals. */
export function buildHeaderTable(lengths: usize): bool {
  return build(HEADER_TABLE, HEADER_ROOT, lengths, HEADER_SYMBOLS, MEANINGS);
}

export function buildBlockTables(lengths: usize): bool {
  return (
    build(LITERAL_TABLE, LITERAL_ROOT, lengths, FIRST_DISTANCE, MEANINGS) &&
    build(DISTANCE_TABLE, DISTANCE_ROOT, lengths + FIRST_DISTANCE, 32, MEANINGS + 4 * FIRST_DISTANCE)
  );
}

// @inline
export function literalEntry(bits: u64): u32 {
  return load<u32>((<u32>bits & ((1 << LITERAL_ROOT) - 1)) << 2, LITERAL_TABLE);
}

// @inline
export function distanceEntry(bits: u64): u32 {
  return load<u32>((<u32>bits & ((1 << DISTANCE_ROOT) - 1)) << 2, DISTANCE_TABLE);
}

/** Follows an entry into its subtable, if it has one. */
// @inline
export function resolve(entry: u32, bits: u64, table: usize, root: u32): u32 {
  if (!(entry & SUBTABLE)) return entry;
  const index = (<u32>bits >> root) & ((1 << ((entry >> 8) & 15)) - 1);
  return load<u32>(table + (((entry >> 16) + index) << 2));
}

/**
 * A length or a distance: the entry's value plus its extra bits. A shift heeds only the low five bits of
 * its count, and the entry's flags are clear, so its fields need no masks. `all bits` is at most 31.
 */
// @inline
export function decodeValue(entry: u32, bits: u64): u32 {
  return (entry >> 16) + ((<u32>bits & ~((<u32>-1) << entry)) >> (entry >> 8));
}
