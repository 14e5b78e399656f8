import type { CompressContext } from '@zipwright/core';
import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import { type Effort, effortOf } from './levels.js';
import { MatchFinder, START } from './match-finder.js';
import { LONGEST_STRETCH, type Parser } from './parser.js';
import { QuickParser } from './quick-parser.js';
import { MAX_LENGTH, SymbolEncoder } from './symbol-encoder.js';
import { ThoroughParser } from './thorough-parser.js';

const SMALLEST_DICTIONARY = 4096;
/** With this much ahead, no choice depends on where the input's chunks happen to end. */
const LOOK_AHEAD = LONGEST_STRETCH + MAX_LENGTH;
/** The content between two turns of the event loop: a few milliseconds of work. */
const STEP_SIZE = 4096;

/** What LZMA and LZMA2 share: it moves the input through the window, and has a parser encode it. */
export class Encoder {
  readonly symbols: SymbolEncoder;
  readonly dictionarySize: number;
  private readonly finder: MatchFinder;
  private readonly parser: Parser;
  private inputEnded = false;
  /** How many bytes have left the window. */
  private dropped = 0;

  /** Fits the dictionary to a short input, which saves memory here and in every reader. */
  static *open(input: ChunkReader, context: CompressContext): Steps<Encoder> {
    const effort = effortOf(context);
    const { length } = yield* input.peek(effort.dictionarySize);
    if (length >= effort.dictionarySize) {
      return new Encoder(input, effort, 2 * effort.dictionarySize + 2 * LOOK_AHEAD);
    }
    let dictionarySize = SMALLEST_DICTIONARY;
    while (dictionarySize < length) dictionarySize *= 2;
    return new Encoder(input, { ...effort, dictionarySize }, length);
  }

  private constructor(
    private readonly input: ChunkReader,
    effort: Effort,
    capacity: number,
  ) {
    this.dictionarySize = effort.dictionarySize;
    this.finder = new MatchFinder(effort, capacity);
    this.symbols = new SymbolEncoder(this.finder.bytes, START);
    this.parser = new (effort.thorough ? ThoroughParser : QuickParser)(
      this.finder,
      this.symbols,
      effort.goodLength,
    );
  }

  /** How many bytes have been encoded. */
  get size(): number {
    return this.dropped + this.finder.position - START;
  }

  /** A copy of the last bytes that were encoded, which must be no more than the dictionary holds. */
  recent(length: number): Uint8Array {
    return this.finder.bytes.slice(this.finder.position - length, this.finder.position);
  }

  /**
   * Encodes until the input ends, or the range encoder holds `maxOutput` bytes, or `maxInput` bytes have
   * gone in. It may pass either by one stretch. Says whether it encoded anything.
   */
  *encode(maxInput: number, maxOutput: number): Steps<boolean> {
    const start = this.size;
    while (this.size - start < maxInput && this.symbols.coder.size < maxOutput) {
      yield* this.fill();
      if (this.finder.position === this.finder.end) break;
      this.encodeStep(Math.min(STEP_SIZE, start + maxInput - this.size), maxOutput);
      yield;
    }
    return this.size > start;
  }

  private encodeStep(length: number, maxOutput: number): void {
    const { finder, parser } = this;
    const { coder } = this.symbols;
    const stop = Math.min(finder.position + length, finder.end - (this.inputEnded ? 0 : LOOK_AHEAD));
    while (finder.position < stop && coder.size < maxOutput) parser.encodeStretch();
  }

  private *fill(): Steps {
    const { finder, input } = this;
    while (!this.inputEnded && finder.end - finder.position <= LOOK_AHEAD) {
      const bytes = yield* input.peek(1);
      this.inputEnded = bytes.length === 0;
      if (!this.inputEnded && finder.end === finder.bytes.length) {
        finder.slide();
        this.symbols.position = finder.position;
        this.dropped += this.dictionarySize;
      }
      const piece = bytes.subarray(0, finder.bytes.length - finder.end);
      finder.bytes.set(piece, finder.end);
      finder.end += piece.length;
      input.skip(piece.length);
    }
  }
}
