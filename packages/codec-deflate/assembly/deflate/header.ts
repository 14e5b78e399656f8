// The header of a dynamic block (section 3.2.7): its code lengths, cut into runs and Huffman-coded in turn.
import { FIRST_DISTANCE, HEADER_ORDER, HEADER_SYMBOLS, SYMBOLS } from '../format';
import { put } from './bits';
import { assignCodes, chooseLengths } from './huffman';

/** The code lengths of both alphabets, without the unused ones at the end of each. */
const LISTED = memory.data(SYMBOLS + 32, 16);
/** 16 bits for each symbol of the header: `extra bits << 8 | symbol`. */
const ITEMS = memory.data(2 * SYMBOLS, 16);
const COUNTS = memory.data(4 * HEADER_SYMBOLS, 16);
const LENGTHS = memory.data(HEADER_SYMBOLS);
const CODES = memory.data(4 * HEADER_SYMBOLS, 16);
const EXTRA_BITS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 3, 7]);

let literals: u32 = 0;
let distances: u32 = 0;
let headerLengths: u32 = 0;
let items: u32 = 0;

function listItems(total: u32): void {
  memory.fill(COUNTS, 0, 4 * HEADER_SYMBOLS);
  // No length is 255, so every run ends here.
  store<u8>(total, 255, LISTED);
  items = 0;
  for (let at: u32 = 0, previous: u32 = 0; at < total; items++) {
    const length = <u32>load<u8>(at, LISTED);
    let run: u32 = 0;
    for (let step: u32 = 16; step === 16; run += step) {
      step = ctz(~i8x16.bitmask(i8x16.eq(v128.load(at + run, LISTED), i8x16.splat(<i8>length))));
    }
    let item = length;
    if (run < 3 || (length !== 0 && length !== previous)) run = 1;
    else {
      run = min(run, length ? 6 : 138);
      item = run > 10 ? ((run - 11) << 8) | 18 : ((run - 3) << 8) | (length ? 16 : 17);
    }
    store<u16>(items << 1, item, ITEMS);
    store<u32>((item & 255) << 2, load<u32>((item & 255) << 2, COUNTS) + 1, COUNTS);
    previous = length;
    at += run;
  }
}

/** Prepares the header for these code lengths, and returns its size in bits. */
export function planHeader(lengths: usize): u32 {
  for (literals = 286; !load<u8>(lengths + literals - 1); ) literals--;
  for (distances = 30; !load<u8>(lengths + FIRST_DISTANCE + distances - 1); ) distances--;
  memory.copy(LISTED, lengths, literals);
  memory.copy(LISTED + literals, lengths + FIRST_DISTANCE, distances);
  listItems(literals + distances);
  chooseLengths(COUNTS, HEADER_SYMBOLS, 7, LENGTHS);

  let size: u32 = 0;
  headerLengths = 4;
  for (let index: u32 = 0; index < HEADER_SYMBOLS; index++) {
    const symbol = <u32>load<u8>(index, HEADER_ORDER);
    const length = <u32>load<u8>(symbol, LENGTHS);
    if (length) headerLengths = max(headerLengths, index + 1);
    size += load<u32>(symbol << 2, COUNTS) * (length + load<u8>(symbol, EXTRA_BITS));
  }
  return 14 + 3 * headerLengths + size;
}

/** Writes the header that was planned last. */
export function writeHeader(): void {
  put(literals - 257, 5);
  put(distances - 1, 5);
  put(headerLengths - 4, 4);
  for (let index: u32 = 0; index < headerLengths; index++)
    put(load<u8>(load<u8>(index, HEADER_ORDER), LENGTHS), 3);
  assignCodes(LENGTHS, HEADER_SYMBOLS, CODES);
  for (let index: u32 = 0; index < items; index++) {
    const item = <u32>load<u16>(index << 1, ITEMS);
    const code = load<u32>((item & 255) << 2, CODES);
    put((code >> 8) | ((item >> 8) << code), (code & 255) + load<u8>(item & 255, EXTRA_BITS));
  }
}
