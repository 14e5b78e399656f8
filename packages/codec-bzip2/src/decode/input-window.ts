import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { BLOCK_MARK, MARK_BITS } from '../format.js';
import { freeBuffer } from '../free-buffer.js';
import { bitsAt } from './bit-reader.js';

/** A huge chunk is taken in by pieces of this size, so that it is never copied whole. */
const PIECE = 1 << 16;

/** Indexed by two bytes: 1 + the bit of the byte before at which a block mark would have to start. */
let markShifts: Uint8Array | undefined;

function shiftTable(): Uint8Array {
  const table = new Uint8Array(1 << 16);
  for (let shift = 0; shift < 8; shift++)
    table[Math.floor(BLOCK_MARK / 2 ** (24 + shift)) & 0xffff] = shift + 1;
  return table;
}

/** The first bit from `from` at which a whole block mark lies, or -1. */
function findMark(bytes: Uint8Array, from: number): number {
  markShifts ??= shiftTable();
  const shifts = markShifts;
  for (let at = from >>> 3; at + 6 < bytes.length; at++) {
    const shift = shifts[(bytes[at + 1] << 8) | bytes[at + 2]];
    if (shift === 0) continue;
    const position = 8 * at + shift - 1;
    if (position >= from && bitsAt(bytes, position, MARK_BITS) === BLOCK_MARK) return position;
  }
  return -1;
}

/** The part of the input that is still needed. Positions count bits from the start of the input. */
export class InputWindow {
  readonly #input: ChunkReader;
  #buffer = new Uint8Array(0);
  /** The part of the buffer that is filled. */
  #bytes = this.#buffer;
  /** The position of the buffer's first bit. */
  #start = 0;
  #needed = 0;

  constructor(input: ChunkReader) {
    this.#input = input;
  }

  /** The position after the last bit that has been taken in. */
  get end(): number {
    return this.#start + 8 * this.#bytes.length;
  }

  /** Takes in the input up to `position`. False when it ends before that. */
  *reach(position: number): Steps<boolean> {
    while (this.end < position) {
      const piece = (yield* this.#input.peek(1)).subarray(0, PIECE);
      if (piece.length === 0) return false;
      this.#append(piece);
      this.#input.skip(piece.length);
    }
    return true;
  }

  bits(position: number, count: number): number {
    return bitsAt(this.#bytes, position - this.#start, count);
  }

  /** A copy of the bytes that hold these bits, as far as they have been taken in. */
  copy(from: number, to: number): Uint8Array {
    return this.#bytes.slice((from - this.#start) >>> 3, (to - this.#start + 7) >>> 3);
  }

  /** The next thing after `position` that looks like a block mark. Gives up at about `limit`. */
  *nextMark(position: number, limit: number): Steps<number | undefined> {
    let from = position + 1;
    do {
      const found = findMark(this.#bytes, from - this.#start);
      if (found >= 0) return this.#start + found;
      from = Math.max(from, this.end - MARK_BITS);
    } while (this.end < limit && (yield* this.reach(this.end + 8)));
    return undefined;
  }

  /** Says that nothing before `position` is asked for again. */
  forget(position: number): void {
    this.#needed = position;
  }

  #append(piece: Uint8Array): void {
    let length = this.#bytes.length;
    if (length + piece.length > this.#buffer.length) {
      const dropped = (this.#needed - this.#start) >>> 3;
      length -= dropped;
      this.#buffer = new Uint8Array(2 * length + piece.length);
      this.#buffer.set(this.#bytes.subarray(dropped));
      freeBuffer(this.#bytes);
      this.#start += 8 * dropped;
    }
    this.#buffer.set(piece, length);
    this.#bytes = this.#buffer.subarray(0, length + piece.length);
  }
}
