// What a symbol would cost under the model as it stands, in sixteenths of a bit.
import {
  AFTER_MATCH,
  ALIGN,
  FIRST_FAR_SLOT,
  IS_FOURTH,
  IS_LONG,
  IS_MATCH,
  IS_OLDER,
  IS_PAST_SECOND,
  IS_REPEAT,
  LONG_LENGTHS,
  MATCH_LENGTH,
  MIDDLE_LENGTHS,
  REPEAT_LENGTH,
  SHORT_DISTANCE,
  SHORT_LENGTHS,
  SLOT,
} from '../model.js';
import { literalBase, MAX_LENGTH, PHASES, slotOf } from './symbol-encoder.js';

const BIT = 16;
/** The price of a decision, by the top seven bits of its probability. None lies near a rounding edge. */
const DECISION = Uint8Array.from({ length: 128 }, (_, odds) =>
  Math.round(-BIT * Math.log2((odds + 0.5) / 128)),
);

/** The distances below the first far slot. */
const NEAR = 128;
/** The prices of one phase's lengths take this many places in their table. */
export const LENGTHS_ROW = MAX_LENGTH + 1;

/** Lengths and distances take many decisions, so their prices come from tables that lag until `refresh`. */
export class Prices {
  /** By `phase * LENGTHS_ROW + length`. */
  readonly matchLengths = new Int32Array(PHASES * LENGTHS_ROW);
  readonly repeatLengths = new Int32Array(PHASES * LENGTHS_ROW);
  private readonly slots = new Int32Array(4 * 64);
  private readonly nearDistances = new Int32Array(4 * NEAR);
  private readonly alignments = new Int32Array(16);

  /** No length from `goodLength` on is ever priced. */
  constructor(
    private readonly model: Uint16Array,
    private readonly goodLength: number,
  ) {}

  refresh(): void {
    this.refreshLengths(this.matchLengths, MATCH_LENGTH);
    this.refreshLengths(this.repeatLengths, REPEAT_LENGTH);
    for (let row = 0; row < 4; row++) {
      for (let slot = 0; slot < 64; slot++) {
        const unmodelled = slot < FIRST_FAR_SLOT ? 0 : (slot >> 1) - 5;
        this.slots[row * 64 + slot] = this.tree(SLOT + row * 64, 6, slot) + unmodelled * BIT;
      }
    }
    for (let distance = 0; distance < NEAR; distance++) {
      const slot = slotOf(distance);
      const bits = Math.max((slot >> 1) - 1, 0);
      const rest = this.reverseTree(SHORT_DISTANCE + ((distance >> bits) << bits) - slot, bits, distance);
      for (let row = 0; row < 4; row++)
        this.nearDistances[row * NEAR + distance] = this.slots[row * 64 + slot] + rest;
    }
    for (let low = 0; low < 16; low++) this.alignments[low] = this.reverseTree(ALIGN, 4, low);
  }

  /** All of the literal at `at`, where `distance` is the newest. */
  literal(bytes: Uint8Array, at: number, state: number, distance: number): number {
    const base = literalBase(bytes, at);
    let price = this.bit(IS_MATCH + state * 16 + (at % PHASES), 0);
    if (state < AFTER_MATCH) return price + this.tree(base, 8, bytes[at]);
    let guide = bytes[at - distance - 1];
    let guided = 0x100;
    for (let path = bytes[at] | 0x100; path < 0x10000; guided &= ~(guide ^ path)) {
      guide <<= 1;
      price += this.bit(base + guided + (guide & guided) + (path >> 8), (path >> 7) & 1);
      path <<= 1;
    }
    return price;
  }

  /** A match with a new distance, apart from its length and its distance. */
  match(state: number, phase: number): number {
    return this.bit(IS_MATCH + state * 16 + phase, 1) + this.bit(IS_REPEAT + state, 0);
  }

  /** A repeat, apart from its length. `long` is 0 for one of a single byte, and otherwise 1. */
  repeat(state: number, phase: number, age: number, long: number): number {
    const price = this.bit(IS_MATCH + state * 16 + phase, 1) + this.bit(IS_REPEAT + state, 1);
    if (age === 0)
      return price + this.bit(IS_OLDER + state, 0) + this.bit(IS_LONG + state * 16 + phase, long);
    const older = price + this.bit(IS_OLDER + state, 1) + this.bit(IS_PAST_SECOND + state, +(age > 1));
    return age === 1 ? older : older + this.bit(IS_FOURTH + state, age - 2);
  }

  /** The same for all lengths from 5 on. */
  distance(distance: number, length: number): number {
    const row = Math.min(length - 2, 3);
    if (distance < NEAR) return this.nearDistances[row * NEAR + distance];
    return this.slots[row * 64 + slotOf(distance)] + this.alignments[distance & 15];
  }

  private refreshLengths(table: Int32Array, base: number): void {
    const short = this.bit(base, 0);
    const middle = this.bit(base, 1) + this.bit(base + 1, 0);
    const long = this.bit(base, 1) + this.bit(base + 1, 1);
    for (let phase = 0; phase < PHASES; phase++) {
      const row = phase * LENGTHS_ROW;
      for (let value = 0; value < 8; value++) {
        table[row + 2 + value] = short + this.tree(base + SHORT_LENGTHS + phase * 8, 3, value);
        table[row + 10 + value] = middle + this.tree(base + MIDDLE_LENGTHS + phase * 8, 3, value);
      }
      for (let length = 18; length < this.goodLength; length++) {
        table[row + length] =
          phase > 0 ? table[length] : long + this.tree(base + LONG_LENGTHS, 8, length - 18);
      }
    }
  }

  private bit(index: number, bit: number): number {
    return DECISION[(this.model[index] ^ (-bit & 2047)) >> 4];
  }

  private tree(base: number, bits: number, value: number): number {
    let price = 0;
    for (let path = value | (1 << bits); path > 1; path >>= 1)
      price += this.bit(base + (path >> 1), path & 1);
    return price;
  }

  private reverseTree(base: number, bits: number, value: number): number {
    let price = 0;
    for (let place = 0, node = 1; place < bits; place++) {
      const bit = (value >> place) & 1;
      price += this.bit(base + node, bit);
      node = (node << 1) | bit;
    }
    return price;
  }
}
