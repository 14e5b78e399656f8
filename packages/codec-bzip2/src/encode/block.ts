import type { Parcel } from '@zipwright/threads';
import { blockCrc } from '../crc.js';
import { BLOCK_MARK } from '../format.js';
import { freeBuffer } from '../free-buffer.js';
import { type Bits, BitWriter } from './bit-writer.js';
import { burrowsWheeler } from './burrows-wheeler.js';
import { canonicalCodes } from './huffman.js';
import { moveToFront, usedBytes } from './move-to-front.js';
import { chooseTables, GROUP_SIZE, type Tables } from './tables.js';

export interface EncodedBlock extends Bits {
  readonly crc: number;
}

/** One bit for each range of sixteen values, then sixteen bits for each range in use. */
function writeUsedBytes(writer: BitWriter, used: readonly number[]): void {
  const ranges = new Uint16Array(16);
  for (const byte of used) ranges[byte >> 4] |= 0x8000 >> (byte & 15);
  for (const range of ranges) writer.write(1, range ? 1 : 0);
  for (const range of ranges) if (range) writer.write(16, range);
}

/** Each selector is its rank in a move-to-front list, in unary. */
function writeSelectors(writer: BitWriter, selectors: Uint8Array): void {
  const recent = [0, 1, 2, 3, 4, 5];
  writer.write(15, selectors.length);
  for (const table of selectors) {
    const rank = recent.indexOf(table);
    for (let index = rank; index > 0; index--) recent[index] = recent[index - 1];
    recent[0] = table;
    writer.write(rank + 1, (2 << rank) - 2);
  }
}

/** Each length is a walk from the one before: 10 is up, 11 is down and 0 is there. */
function writeLengths(writer: BitWriter, lengths: Uint8Array): void {
  let current = lengths[0];
  writer.write(5, current);
  for (const length of lengths) {
    for (; current < length; current++) writer.write(2, 0b10);
    for (; current > length; current--) writer.write(2, 0b11);
    writer.write(1, 0);
  }
}

function writeSymbols(writer: BitWriter, symbols: Uint16Array, { lengths, selectors }: Tables): void {
  const codes = lengths.map(canonicalCodes);
  for (let group = 0; group < selectors.length; group++) {
    const groupLengths = lengths[selectors[group]];
    const groupCodes = codes[selectors[group]];
    const end = Math.min((group + 1) * GROUP_SIZE, symbols.length);
    for (let at = group * GROUP_SIZE; at < end; at++) {
      writer.write(groupLengths[symbols[at]], groupCodes[symbols[at]]);
    }
  }
}

/** Encodes one block of packed bytes, which is not empty. */
export function encodeBlock({ bytes: packed }: Parcel): EncodedBlock {
  const crc = blockCrc(packed);
  const { column, origin } = burrowsWheeler(packed);
  const used = usedBytes(column);
  const symbols = moveToFront(column, used);
  const tables = chooseTables(symbols, used.length + 2);

  const writer = new BitWriter();
  writer.writeMark(BLOCK_MARK, crc);
  writer.write(1, 0); // not randomised
  writer.write(24, origin);
  writeUsedBytes(writer, used);
  writer.write(3, tables.lengths.length);
  writeSelectors(writer, tables.selectors);
  for (const lengths of tables.lengths) writeLengths(writer, lengths);
  writeSymbols(writer, symbols, tables);
  freeBuffer(column);
  freeBuffer(symbols);
  return { ...writer.take(), crc };
}
