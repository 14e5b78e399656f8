import {
  AFTER_MATCH,
  ALIGN,
  afterLiteral,
  afterMatch,
  afterRepeat,
  FIRST_FAR_SLOT,
  IS_FOURTH,
  IS_LONG,
  IS_MATCH,
  IS_OLDER,
  IS_PAST_SECOND,
  IS_REPEAT,
  LITERAL,
  LONG_LENGTHS,
  MATCH_LENGTH,
  MIDDLE_LENGTHS,
  newModel,
  promote,
  REPEAT_LENGTH,
  SHORT_DISTANCE,
  SHORT_LENGTHS,
  SLOT,
} from '../model.js';
import { RangeEncoder } from './range-encoder.js';

// The format's usual settings: three bits of the byte before steer a literal, and the position modulo
// four, the phase, steers the choice of symbol.
const CONTEXT_BITS = 3;
export const PHASES = 4;
/** Those settings, as the format packs them. */
export const PROPERTIES = CONTEXT_BITS + 45 * Math.log2(PHASES);

export const MAX_LENGTH = 273;

// A symbol is a length and one number, its choice: a literal, the age (0 to 3) of a distance to
// repeat, or NEW plus a distance. All distances here are the format's, which are one less than the real ones.
export const LITERAL_CHOICE = -1;
export const NEW = 4;

/** Where the probabilities for the literal at `at` start. */
export function literalBase(bytes: Uint8Array, at: number): number {
  return LITERAL + 0x300 * (bytes[at - 1] >> (8 - CONTEXT_BITS));
}

export function slotOf(distance: number): number {
  const top = 31 - Math.clz32(distance);
  return top < 2 ? distance : 2 * top + ((distance >>> (top - 1)) & 1);
}

/** Turns literals and matches into the range encoder's decisions. */
export class SymbolEncoder {
  readonly coder = new RangeEncoder();
  readonly model = newModel(CONTEXT_BITS);
  /** The last four distances, newest first. */
  readonly distances = new Int32Array(4);
  state = 0;
  /** The next byte of `bytes` to encode. */
  position: number;

  constructor(
    private readonly bytes: Uint8Array,
    start: number,
  ) {
    this.position = start;
  }

  /** Forgets all that the model has learnt. */
  reset(): void {
    this.model.set(newModel(CONTEXT_BITS));
    this.distances.fill(0);
    this.state = 0;
  }

  put(length: number, choice: number): void {
    const phase = this.position % PHASES;
    this.coder.bit(this.model, IS_MATCH + this.state * 16 + phase, +(choice !== LITERAL_CHOICE));
    if (choice === LITERAL_CHOICE) this.literal();
    else if (choice < NEW) this.repeat(length, choice, phase);
    else this.match(length, choice - NEW, phase);
    this.position += length;
  }

  /** The end marker is a match at the greatest distance, with all bits set. */
  putEndMarker(): void {
    const phase = this.position % PHASES;
    this.coder.bit(this.model, IS_MATCH + this.state * 16 + phase, 1);
    this.match(2, -1, phase);
  }

  private literal(): void {
    const { bytes, coder, model, position, state } = this;
    const base = literalBase(bytes, position);
    this.state = afterLiteral(state);
    if (state < AFTER_MATCH) {
      coder.tree(model, base, 8, bytes[position]);
      return;
    }
    // The byte that would have continued the match steers the model until a bit differs from it.
    let guide = bytes[position - this.distances[0] - 1];
    let guided = 0x100;
    for (let path = bytes[position] | 0x100; path < 0x10000; guided &= ~(guide ^ path)) {
      guide <<= 1;
      coder.bit(model, base + guided + (guide & guided) + (path >> 8), (path >> 7) & 1);
      path <<= 1;
    }
  }

  private match(length: number, distance: number, phase: number): void {
    const { coder, model } = this;
    coder.bit(model, IS_REPEAT + this.state, 0);
    this.length(MATCH_LENGTH, length, phase);
    const slot = slotOf(distance);
    coder.tree(model, SLOT + Math.min(length - 2, 3) * 64, 6, slot);
    const bits = (slot >> 1) - 1;
    if (slot >= FIRST_FAR_SLOT) {
      coder.direct(bits - 4, distance >> 4);
      coder.reverseTree(model, ALIGN, 4, distance);
    } else if (bits > 0) {
      coder.reverseTree(model, SHORT_DISTANCE + ((distance >> bits) << bits) - slot, bits, distance);
    }
    promote(this.distances, 0, distance, 3);
    this.state = afterMatch(this.state);
  }

  private repeat(length: number, age: number, phase: number): void {
    const { coder, model, state } = this;
    coder.bit(model, IS_REPEAT + state, 1);
    coder.bit(model, IS_OLDER + state, +(age > 0));
    if (age === 0) coder.bit(model, IS_LONG + state * 16 + phase, +(length > 1));
    else coder.bit(model, IS_PAST_SECOND + state, +(age > 1));
    if (age > 1) coder.bit(model, IS_FOURTH + state, age - 2);
    if (length > 1) this.length(REPEAT_LENGTH, length, phase);
    promote(this.distances, 0, this.distances[age], age);
    this.state = afterRepeat(state, length);
  }

  private length(base: number, length: number, phase: number): void {
    const { coder, model } = this;
    coder.bit(model, base, +(length >= 10));
    if (length >= 10) coder.bit(model, base + 1, +(length >= 18));
    if (length < 10) coder.tree(model, base + SHORT_LENGTHS + phase * 8, 3, length - 2);
    else if (length < 18) coder.tree(model, base + MIDDLE_LENGTHS + phase * 8, 3, length - 10);
    else coder.tree(model, base + LONG_LENGTHS, 8, length - 18);
  }
}
