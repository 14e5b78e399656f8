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
import type { Dictionary } from './dictionary.js';
import { damaged } from './faults.js';
import type { RangeDecoder } from './range-decoder.js';

const END_MARKER = -1;

/** Turns LZMA's literals and matches into bytes. It can stop after any byte and go on later. */
export class SymbolDecoder {
  /** Whether the end marker has been read. */
  ended = false;
  /** Bytes of the last match that did not fit. */
  pending = 0;
  private state = 0;
  /** The last four distances, less one, newest first. */
  private readonly distances = new Int32Array(4);
  private readonly model: Uint16Array;
  private readonly contextBits: number;
  private readonly literalMask: number;
  private readonly positionMask: number;

  /** `properties` packs the format's lc, lp and pb. LZMA2 allows fewer `maxLiteralBits` (lc + lp). */
  constructor(
    private readonly coder: RangeDecoder,
    private readonly dictionary: Dictionary,
    properties: number,
    maxLiteralBits = 12,
  ) {
    const positionBits = Math.floor(properties / 9) % 5;
    this.contextBits = properties % 9;
    const literalBits = this.contextBits + positionBits;
    if (properties >= 225 || literalBits > maxLiteralBits) throw damaged('invalid LZMA properties');
    this.literalMask = (1 << positionBits) - 1;
    this.positionMask = (1 << Math.floor(properties / 45)) - 1;
    this.model = newModel(literalBits);
  }

  /** Decodes at most `wanted` bytes. It starts no symbol once the coder is past `lastStart` in its input. */
  decode(wanted: number, lastStart: number): Uint8Array {
    const { coder, dictionary, model } = this;
    const stop = dictionary.reserve(wanted);
    const { bytes, position: start } = dictionary;
    let at = this.copy(bytes, start, stop);
    while (at < stop && coder.at <= lastStart) {
      const phase = at & this.positionMask;
      if (coder.bit(model, IS_MATCH + this.state * 16 + phase) === 0) {
        bytes[at] = this.literal(bytes, at);
        at++;
        continue;
      }
      const length = coder.bit(model, IS_REPEAT + this.state) ? this.repeat(phase) : this.match(phase);
      this.ended = this.distances[0] === END_MARKER;
      if (this.ended || coder.at > coder.input.length) break;
      if (this.distances[0] >>> 0 >= (dictionary.wrapped ? bytes.length : at)) {
        throw damaged('a match reaches outside the dictionary');
      }
      this.pending = length;
      at = this.copy(bytes, at, stop);
    }
    dictionary.position = at;
    return bytes.slice(start, at);
  }

  private copy(bytes: Uint8Array, start: number, stop: number): number {
    const end = Math.min(stop, start + this.pending);
    let from = this.matchSource(bytes, start);
    for (let at = start; at < end; at++) {
      bytes[at] = bytes[from++];
      if (from === bytes.length) from = 0;
    }
    this.pending -= end - start;
    return end;
  }

  /** Where the newest distance points from `at`. */
  private matchSource(bytes: Uint8Array, at: number): number {
    const from = at - (this.distances[0] >>> 0) - 1;
    return from < 0 ? from + bytes.length : from;
  }

  private literal(bytes: Uint8Array, at: number): number {
    const { coder, model, state, contextBits } = this;
    const previous = at > 0 ? bytes[at - 1] : this.dictionary.wrapped ? bytes[bytes.length - 1] : 0;
    const base =
      LITERAL + 0x300 * (((at & this.literalMask) << contextBits) + (previous >> (8 - contextBits)));
    this.state = afterLiteral(state);
    if (state < AFTER_MATCH) return coder.tree(model, base, 8);
    // The byte that would have continued the match steers the model until a bit differs from it.
    let guide = bytes[this.matchSource(bytes, at)];
    let guided = 0x100;
    let node = 1;
    while (node < 0x100) {
      guide <<= 1;
      const bit = coder.bit(model, base + guided + (guide & guided) + node);
      node = (node << 1) | bit;
      guided &= guide ^ (bit - 1);
    }
    return node & 0xff;
  }

  /** Reads a match with a new distance, and returns its length. */
  private match(phase: number): number {
    const { coder, model } = this;
    this.state = afterMatch(this.state);
    const length = this.length(MATCH_LENGTH, phase);
    const slot = coder.tree(model, SLOT + Math.min(length - 2, 3) * 64, 6);
    let distance = slot;
    if (slot >= 4) {
      const bits = (slot >> 1) - 1;
      distance = (2 | (slot & 1)) << bits;
      if (slot < FIRST_FAR_SLOT) distance |= coder.reverseTree(model, SHORT_DISTANCE + distance - slot, bits);
      else distance |= (coder.direct(bits - 4) << 4) | coder.reverseTree(model, ALIGN, 4);
    }
    promote(this.distances, 0, distance, 3);
    return length;
  }

  /** Reads a match that uses one of the last four distances again, and returns its length. */
  private repeat(phase: number): number {
    const { coder, model, state } = this;
    if (coder.bit(model, IS_OLDER + state)) {
      const age = coder.bit(model, IS_PAST_SECOND + state) ? 2 + coder.bit(model, IS_FOURTH + state) : 1;
      promote(this.distances, 0, this.distances[age], age);
    } else if (coder.bit(model, IS_LONG + state * 16 + phase) === 0) {
      this.state = afterRepeat(state, 1);
      return 1;
    }
    this.state = afterRepeat(state, 2);
    return this.length(REPEAT_LENGTH, phase);
  }

  private length(base: number, phase: number): number {
    const { coder, model } = this;
    if (coder.bit(model, base) === 0) return 2 + coder.tree(model, base + SHORT_LENGTHS + phase * 8, 3);
    if (coder.bit(model, base + 1) === 0) return 10 + coder.tree(model, base + MIDDLE_LENGTHS + phase * 8, 3);
    return 18 + coder.tree(model, base + LONG_LENGTHS, 8);
  }
}
