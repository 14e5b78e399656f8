// CRC-32 without a carry-less multiplication, which WebAssembly lacks.
//
// A CRC is the remainder of the message by a polynomial, so adding a multiple of that polynomial changes
// nothing. One multiple has just five terms: x^300 + x^155 + x^117 + x^89 + 1. Squaring keeps it a multiple
// and doubles the exponents, so they may as well count 32-bit words. Hence a word can be cleared by adding
// it to the four words that lie 145, 183, 211 and 300 places later. That takes four vector XORs for
// 16 bytes, and leaves only the last 300 words for the tables, which are ten times slower.
import { INPUT } from './format';

const LAG_1: u32 = 4 * 145;
const LAG_2: u32 = 4 * 183;
const LAG_3: u32 = 4 * 211;
const TAIL: u32 = 4 * 300;

/** Eight tables. Table `n` has the remainder of each byte followed by `n` zero bytes. */
const TABLES = memory.data(8 * 1024, 16);

function buildTables(): void {
  for (let index: u32 = 0; index < 8 * 256; index++) {
    let value = index < 256 ? index : load<u32>((index - 256) << 2, TABLES);
    for (let bit = 0; bit < 8; bit++) value = (value >> 1) ^ (value & 1 ? 0xedb88320 : 0);
    store<u32>(index << 2, value, TABLES);
  }
}

/** Adds to each vector from `at` to `end` the four earlier ones that are cleared into it. */
function gather(at: usize, end: usize, shift: usize): void {
  for (; at < end; at += 16) {
    const from = at - TAIL;
    const far = v128.xor(v128.load(from), v128.load(from, TAIL - LAG_3));
    const near = v128.xor(v128.load(from, TAIL - LAG_2), v128.load(from, TAIL - LAG_1));
    v128.store(at + shift, v128.xor(v128.load(at + shift), v128.xor(far, near)));
  }
}

// @inline
function lookUp(word: u32, tables: usize): u32 {
  return (
    load<u32>(tables + ((word << 2) & 1020), 3072) ^
    load<u32>(tables + ((word >> 6) & 1020), 2048) ^
    load<u32>(tables + ((word >> 14) & 1020), 1024) ^
    load<u32>(tables + ((word >> 22) & 1020))
  );
}

/** Continues the CRC `previous` over `length` bytes at `INPUT`, which it overwrites. */
export function crc32(length: u32, previous: u32): u32 {
  if (!load<u32>(4, TABLES)) buildTables();
  let crc = ~previous;
  let at = INPUT;
  let end = INPUT + length;
  if (length >= 2 * TAIL) {
    store<u32>(INPUT, load<u32>(INPUT) ^ crc);
    crc = 0;
    at += (length - TAIL) & ~15;
    memory.fill(INPUT - TAIL, 0, TAIL);
    gather(INPUT, at, 0);
    // The words of the tail are not cleared, so they move aside and leave zeros to be gathered.
    const aside = TAIL + 16;
    memory.copy(at + aside, at, aside);
    memory.fill(at, 0, aside);
    gather(at, end, aside);
    at += aside;
    end += aside;
  }
  for (; at + 8 <= end; at += 8)
    crc = lookUp(load<u32>(at, 4), TABLES) ^ lookUp(load<u32>(at) ^ crc, TABLES + 4096);
  for (; at < end; at++) crc = (crc >> 8) ^ load<u32>(((crc ^ load<u8>(at)) & 255) << 2, TABLES);
  return ~crc;
}
