import type { Format } from '../engine.js';
import { BitInput } from './bit-input.js';
import { BlockCodes, DISTANCE_BITS, END_OF_BLOCK, LITERAL_BITS } from './block-codes.js';

const WINDOW = 64 * 1024;
/** Decoding stops once the output reaches this offset. */
const FULL = WINDOW + 256 * 1024;
/** The longest match, and the bytes that a copy by words writes past it. */
const OVERSHOOT = 65538 + 8;
const LAST_LENGTH_SYMBOL = 285;

/** A synchronous decoder that can stop between any two symbols. */
export class Inflater {
  readonly input = new BitInput();
  readonly #wide: boolean;
  readonly #codes = new BlockCodes();
  readonly #output = new Uint8Array(FULL + OVERSHOOT);
  readonly #outputView = new DataView(this.#output.buffer);
  #written = 0;
  #state: 'header' | 'stored' | 'coded' = 'header';
  #lastBlock = false;
  #storedLeft = 0;

  constructor(format: Format) {
    this.#wide = format === 'deflate64';
  }

  get ended(): boolean {
    return this.#lastBlock && this.#state === 'header';
  }

  /** Decodes the next piece. It is empty when the stream has ended or more input is needed. */
  next(): Uint8Array {
    if (this.#written >= FULL) {
      this.#output.copyWithin(0, this.#written - WINDOW, this.#written);
      this.#written = WINDOW;
    }
    const start = this.#written;
    while (!this.ended && this.#step());
    return this.#output.slice(start, this.#written);
  }

  /** Returns whether it finished a header or a block. */
  #step(): boolean {
    if (this.#state === 'header') return this.#readHeader();
    const finished = this.#state === 'stored' ? this.#copyStored() : this.#decodeSymbols();
    if (finished) this.#state = 'header';
    return finished;
  }

  #readHeader(): boolean {
    const { input } = this;
    const start = input.position;
    const last = input.read(1) === 1;
    const type = input.read(2);
    let valid = type !== 3;
    if (type === 0) {
      input.position = (input.position + 7) & ~7;
      this.#storedLeft = input.read(16);
      valid = (this.#storedLeft ^ input.read(16)) === 0xffff;
    } else if (type === 1) this.#codes.useFixed();
    else if (type === 2) this.#codes.readDynamic(input, this.#wide);
    if (input.overran) {
      input.position = start;
      return false;
    }
    if (!valid) throw new Error('invalid block header');
    this.#lastBlock = last;
    this.#state = type === 0 ? 'stored' : 'coded';
    return true;
  }

  #copyStored(): boolean {
    const { input } = this;
    const from = input.position >> 3;
    const count = Math.min(this.#storedLeft, (input.end >> 3) - from, FULL - this.#written);
    this.#output.set(input.bytes.subarray(from, from + count), this.#written);
    input.position += count * 8;
    this.#written += count;
    this.#storedLeft -= count;
    return this.#storedLeft === 0;
  }

  // The hot loop: all state is in locals, and bits are read in line.
  #decodeSymbols(): boolean {
    const { view, end } = this.input;
    const { literals, distances } = this.#codes;
    const literalTable = literals.table;
    const distanceTable = distances.table;
    const output = this.#output;
    const outputView = this.#outputView;
    const wide = this.#wide;
    let position = this.input.position;
    let written = this.#written;
    let finished = false;

    while (written < FULL) {
      let bits = view.getInt32(position >> 3, true) >> (position & 7);
      let entry = literalTable[bits & ((1 << LITERAL_BITS) - 1)] || literals.decodeLong(bits);
      let next = position + (entry & 15);
      if (next > end) break;
      const symbol = entry >> 4;
      if (symbol < END_OF_BLOCK) {
        output[written++] = symbol;
        position = next;
        continue;
      }
      if (symbol === END_OF_BLOCK) {
        position = next;
        finished = true;
        break;
      }

      // RFC 1951, 3.2.5: the tables of lengths and distances, as arithmetic.
      let length = symbol - 254;
      if (symbol > 264) {
        if (symbol < LAST_LENGTH_SYMBOL) {
          const extra = (symbol - 261) >> 2;
          length = 3 + ((4 + ((symbol - 261) & 3)) << extra) + ((bits >> (entry & 15)) & ((1 << extra) - 1));
          next += extra;
        } else if (symbol > LAST_LENGTH_SYMBOL) throw new Error('invalid literal/length code');
        else if (wide) {
          length = 3 + ((view.getInt32(next >> 3, true) >> (next & 7)) & 0xffff);
          next += 16;
        } else length = 258;
      }

      bits = view.getInt32(next >> 3, true) >> (next & 7);
      entry = distanceTable[bits & ((1 << DISTANCE_BITS) - 1)] || distances.decodeLong(bits);
      next += entry & 15;
      if (next > end) break;
      const code = entry >> 4;
      let distance = code + 1;
      if (code > 3) {
        if (code > (wide ? 31 : 29)) throw new Error('invalid distance code');
        const extra = (code >> 1) - 1;
        bits = view.getInt32(next >> 3, true) >> (next & 7);
        distance = 1 + ((2 + (code & 1)) << extra) + (bits & ((1 << extra) - 1));
        next += extra;
        if (next > end) break;
      }
      if (distance > written) throw new Error('invalid distance too far back');
      position = next;

      const stop = written + length;
      if (distance >= 4) {
        for (; written < stop; written += 8) {
          outputView.setInt32(written, outputView.getInt32(written - distance, true), true);
          outputView.setInt32(written + 4, outputView.getInt32(written + 4 - distance, true), true);
        }
      } else for (; written < stop; written++) output[written] = output[written - distance];
      written = stop;
    }

    this.input.position = position;
    this.#written = written;
    return finished;
  }
}
