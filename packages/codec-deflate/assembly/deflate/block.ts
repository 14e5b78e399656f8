// Writes one block, in the shortest of the three forms.
import {
  DYNAMIC,
  distanceExtraBits,
  END_OF_BLOCK,
  FIRST_DISTANCE,
  FIXED,
  fixedLengths,
  lengthExtraBits,
  MAX_CODE_LENGTH,
  STORED,
  SYMBOLS,
} from '../format';
import { padToByte, put, putCode, sink } from './bits';
import { planHeader, writeHeader } from './header';
import { assignCodes, chooseLengths } from './huffman';
import { BLOCK_COUNTS, LENGTH_SYMBOLS, NO_DISTANCE } from './tokens';

const MAX_STORED: u32 = 0xffff;
const LENGTHS = memory.data(SYMBOLS, 16);
const FIXED_LENGTHS = memory.data(SYMBOLS, 16);
const EXTRA_BITS = memory.data(SYMBOLS, 16);
fixedLengths(FIXED_LENGTHS);
for (let index: u32 = 0; index < 30; index++) {
  store<u8>(index, lengthExtraBits(index), EXTRA_BITS + 257);
  store<u8>(index, distanceExtraBits(index), EXTRA_BITS + FIRST_DISTANCE);
}

/** `code << 8 | length` by a token's index. The code of a match's length includes its extra bits. */
const INDEX_CODES = memory.data(4 * 512, 16);
/** `code << 16 | length << 8 | length with extra bits` by a token's distance. */
const DISTANCE_CODES = memory.data(4 * 32, 16);
const CODES = memory.data(4 * SYMBOLS, 16);

/** The bits that the block's symbols take, with one byte at `lengths` for each. */
function sizeInBits(lengths: usize): u32 {
  let size: u32 = 0;
  for (let symbol: u32 = 0; symbol < SYMBOLS; symbol++) {
    size += load<u32>(symbol << 2, BLOCK_COUNTS) * load<u8>(lengths + symbol);
  }
  return size;
}

function prepareCodes(lengths: usize): void {
  assignCodes(lengths, FIRST_DISTANCE, CODES);
  assignCodes(lengths + FIRST_DISTANCE, 32, CODES + 4 * FIRST_DISTANCE);
  memory.copy(INDEX_CODES, CODES, 4 * 256);
  for (let length: u32 = 0; length < 256; length++) {
    const symbol = 257 + <u32>load<u8>(length, LENGTH_SYMBOLS);
    const code = load<u32>(symbol << 2, CODES);
    const extra = <u32>load<u8>(symbol, EXTRA_BITS);
    store<u32>(
      length << 2,
      code + extra + ((length & ((1 << extra) - 1)) << (code + 8)),
      INDEX_CODES + 4 * 256,
    );
  }
  for (let symbol: u32 = 0; symbol < NO_DISTANCE; symbol++) {
    const code = load<u32>(symbol << 2, CODES + 4 * FIRST_DISTANCE);
    store<u32>(
      symbol << 2,
      (code << 8) + (code & 255) + load<u8>(symbol, EXTRA_BITS + FIRST_DISTANCE),
      DISTANCE_CODES,
    );
  }
}

/**
 * `put` for whole tokens, with its state in registers. A token takes at most 48 bits. A shift heeds only
 * the low bits of its count, which spares the masks.
 */
function writeTokens(token: usize, end: usize): void {
  let out = sink.out;
  let bits = sink.bits;
  let count = sink.count;
  for (; token < end; token += 4) {
    const fields = load<u32>(token);
    const near = load<u32>((fields & 511) << 2, INDEX_CODES);
    const far = load<u32>((fields >> 7) & 124, DISTANCE_CODES);
    const distance = (far >> 16) | ((fields >> 14) << (far >> 8));
    bits |= (<u64>(near >> 8) | ((<u64>distance) << near)) << count;
    count += (near + far) & 255;
    store<u64>(out, bits);
    out += count >> 3;
    bits >>= count & 56;
    count &= 7;
  }
  sink.out = out;
  sink.bits = bits;
  sink.count = count;
}

/** Stores the input from `at` to `end`, in as many blocks as that takes and at least one. */
export function writeStored(at: usize, end: usize, last: bool): void {
  do {
    const length = min(<u32>(end - at), MAX_STORED);
    put((STORED << 1) | <u32>(last && at + length === end), 3);
    padToByte();
    put(length | (~length << 16), 32);
    memory.copy(sink.out, at, length);
    sink.out += length;
    at += length;
  } while (at < end);
}

/** Writes the input from `at` to `end`, whose tokens lie from `token` to `tokenEnd` and are counted. */
export function writeBlock(at: usize, end: usize, token: usize, tokenEnd: usize, last: bool): void {
  store<u32>(END_OF_BLOCK << 2, 1, BLOCK_COUNTS);
  chooseLengths(BLOCK_COUNTS, FIRST_DISTANCE, MAX_CODE_LENGTH, LENGTHS);
  chooseLengths(BLOCK_COUNTS + 4 * FIRST_DISTANCE, 32, MAX_CODE_LENGTH, LENGTHS + FIRST_DISTANCE);
  const dynamicSize = planHeader(LENGTHS) + sizeInBits(LENGTHS);
  const fixedSize = sizeInBits(FIXED_LENGTHS);
  const length = <u32>(end - at);
  const storedSize: u32 = 8 * (length + 5 * (length / MAX_STORED + 1));
  if (storedSize <= min(dynamicSize, fixedSize) + sizeInBits(EXTRA_BITS)) {
    writeStored(at, end, last);
    return;
  }
  const dynamic = dynamicSize < fixedSize;
  put(((dynamic ? DYNAMIC : FIXED) << 1) | <u32>last, 3);
  if (dynamic) writeHeader();
  prepareCodes(dynamic ? LENGTHS : FIXED_LENGTHS);
  writeTokens(token, tokenEnd);
  putCode(load<u32>(END_OF_BLOCK << 2, CODES));
}
