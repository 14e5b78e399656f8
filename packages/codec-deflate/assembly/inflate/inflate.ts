// Inflate, for deflate and Deflate64. It can stop between any two symbols, and all that it needs to go on
// is a few hundred bytes of state and the latest output. The caller keeps those between calls, so any
// number of streams can take turns in one memory.
import {
  DYNAMIC,
  END_OF_BLOCK,
  FIRST_DISTANCE,
  FIXED,
  fixedLengths,
  HEADER_ORDER,
  HEADER_SYMBOLS,
  INPUT,
  OUTPUT,
  STORED,
  SYMBOLS,
} from '../format';
import {
  BAD_CODE_LENGTHS,
  BAD_HEADER,
  cursor,
  FINISHED,
  NEEDS_INPUT,
  OUTPUT_FULL,
  overran,
  peek,
  read,
} from './cursor';
import { decodeSymbols } from './symbols';
import { buildBlockTables, buildHeaderTable, describeSymbols, HEADER_ROOT, HEADER_TABLE } from './tables';

export const STATE_SIZE: u32 = 20 + SYMBOLS;
/** A stream's state: five 32-bit fields and the code lengths. A new stream has zeros in the fields. */
export const STATE = memory.data(STATE_SIZE, 16);
/** After a call, how many bytes of input it has used up. */
const CONSUMED = STATE;
/** After a call, how many bytes it has written. */
const PRODUCED = STATE + 4;
/** How many bits of the next byte of input are used up. */
const USED_BITS = STATE + 8;
/** The three bits that started the current block, plus `IN_BLOCK`. Between blocks it is 0. */
const BLOCK = STATE + 12;
const STORED_LEFT = STATE + 16;
/** The current block's code lengths, from which a later call builds the tables again. */
const LENGTHS = STATE + 20;

const LAST: u32 = 1;
const IN_BLOCK: u32 = 8;

/** The code lengths as the header lists them, with room for a run that passes the end. */
const LISTED = memory.data(SYMBOLS + 144, 16);

/** Section 3.2.7. Its verdict counts only if it did not overrun. */
function readCodeLengths(deflate64: bool): bool {
  const literals: u32 = 257 + read(5);
  const distances: u32 = 1 + read(5);
  const headerLengths: u32 = 4 + read(4);
  if (literals > 286 || (distances > 30 && !deflate64)) return false;
  for (let index: u32 = 0; index < HEADER_SYMBOLS; index++) {
    store<u8>(load<u8>(index, HEADER_ORDER), index < headerLengths ? read(3) : 0, LISTED);
  }
  if (!buildHeaderTable(LISTED)) return false;

  let index: u32 = 0;
  while (index < literals + distances) {
    const entry = load<u32>((<u32>peek() & ((1 << HEADER_ROOT) - 1)) << 2, HEADER_TABLE);
    const symbol = entry >> 16;
    cursor.position += entry & 255;
    if (symbol < 16) {
      store<u8>(index++, symbol, LISTED);
      continue;
    }
    if (symbol === 16 && index === 0) return false;
    const repeated = i8x16.splat(symbol === 16 ? load<i8>(index - 1, LISTED) : 0);
    const end = index + (symbol === 18 ? 11 + read(7) : 3 + read(symbol - 14));
    for (; index < end; index += 16) v128.store(index, repeated, LISTED);
    index = end;
  }
  memory.fill(LENGTHS, 0, SYMBOLS);
  memory.copy(LENGTHS, LISTED, literals);
  memory.copy(LENGTHS + FIRST_DISTANCE, LISTED + literals, distances);
  return index === literals + distances && load<u8>(END_OF_BLOCK, LENGTHS) !== 0 && buildBlockTables(LENGTHS);
}

/** Whether the tables hold the fixed codes. A flood of tiny fixed blocks then costs next to nothing. */
let fixedTables = false;

function readHeader(deflate64: bool): i32 {
  const start = cursor.position;
  const block = read(3);
  const type = block >> 1;
  let outcome = FINISHED;
  if (type === STORED) {
    cursor.position = (cursor.position + 7) & ~7;
    const length = read(16);
    store<u32>(STORED_LEFT, length);
    if ((length ^ read(16)) !== 0xffff) outcome = BAD_HEADER;
  } else if (type === FIXED) {
    if (!fixedTables) {
      fixedLengths(LENGTHS);
      fixedTables = buildBlockTables(LENGTHS);
    }
  } else if (type === DYNAMIC) {
    fixedTables = false;
    if (!readCodeLengths(deflate64)) outcome = BAD_CODE_LENGTHS;
  } else outcome = BAD_HEADER;

  if (overran()) {
    cursor.position = start;
    return NEEDS_INPUT;
  }
  store<u32>(BLOCK, block | IN_BLOCK);
  return outcome;
}

function copyStored(): i32 {
  const left = load<u32>(STORED_LEFT);
  const room = cursor.limit > cursor.out ? <u32>(cursor.limit - cursor.out) : 0;
  const count = min(min(left, room), (cursor.end - cursor.position) >> 3);
  memory.copy(cursor.out, INPUT + (cursor.position >> 3), count);
  cursor.out += count;
  cursor.position += count << 3;
  store<u32>(STORED_LEFT, left - count);
  if (count === left) return FINISHED;
  return count === room ? OUTPUT_FULL : NEEDS_INPUT;
}

// @inline
function inCodedBlock(): bool {
  return (load<u32>(BLOCK) & 6) !== 0;
}

/**
 * Decodes from `length` bytes at `INPUT` to `OUTPUT`, before which lie `history` bytes of earlier output.
 * It stops when it has written `room` bytes or a match more, and returns one of the outcomes in cursor.ts.
 */
export function inflate(length: u32, history: u32, room: u32, deflate64: bool): i32 {
  cursor.position = load<u32>(USED_BITS);
  cursor.end = length << 3;
  cursor.out = OUTPUT;
  cursor.limit = OUTPUT + room;
  cursor.oldest = OUTPUT - history;
  describeSymbols(deflate64);
  fixedTables = false;
  if (inCodedBlock()) buildBlockTables(LENGTHS);

  let outcome = FINISHED;
  while (true) {
    if (!load<u32>(BLOCK)) outcome = readHeader(deflate64);
    if (outcome === FINISHED) outcome = inCodedBlock() ? decodeSymbols() : copyStored();
    if (outcome !== FINISHED || load<u32>(BLOCK) & LAST) break;
    store<u32>(BLOCK, 0);
  }
  store<u32>(CONSUMED, cursor.position >> 3);
  store<u32>(USED_BITS, cursor.position & 7);
  store<u32>(PRODUCED, cursor.out - OUTPUT);
  return outcome;
}
