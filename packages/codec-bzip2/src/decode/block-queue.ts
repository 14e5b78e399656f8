import { type DecompressContext, ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { BlockRunner } from '../block-runner.js';
import { type BlockJob, type DecodedBlock, decodeBlock } from './block.js';
import { damaged } from './damaged.js';
import type { InputWindow } from './input-window.js';

/** 900,001 symbols of 20 bits, 32,767 selectors and six tables come to less than this. */
const MAX_BLOCK_BITS = 8 * 2_400_000;

interface Guess {
  readonly position: number;
  readonly result: Steps<DecodedBlock>;
}

/**
 * Decodes blocks ahead of the one that is asked for. A block does not state its length, so it is
 * guessed to end at the next block mark. The same bits can occur inside a block; a guess that
 * fails for any reason is set aside, and the block is decoded again with all the input it could need.
 */
export class BlockQueue {
  readonly #window: InputWindow;
  readonly #runner: BlockRunner<BlockJob, DecodedBlock>;
  readonly #likelyCapacity: number;
  readonly #signal: AbortSignal | undefined;
  #guesses: Guess[] = [];
  /** Where the next guess starts. */
  #ahead: number | undefined;

  constructor(
    window: InputWindow,
    runner: BlockRunner<BlockJob, DecodedBlock>,
    { size = Infinity, signal }: DecompressContext,
  ) {
    this.#signal = signal;
    this.#window = window;
    this.#runner = runner;
    // Packing adds a quarter at most. This spares a small entry the 3.6 MB of a full block.
    this.#likelyCapacity = Math.ceil(1.25 * size);
  }

  /** The block whose mark is at `position`. */
  *take(position: number, capacity: number): Steps<DecodedBlock> {
    this.#guesses = this.#guesses.filter((guess) => guess.position >= position);
    if (this.#guesses.length === 0) this.#ahead = position;
    yield* this.#guessAhead(Math.min(capacity, this.#likelyCapacity));
    const guess = this.#guesses[0].position === position ? this.#guesses.shift() : undefined;
    try {
      const block = guess && (yield* guess.result);
      if (block && block.bytes.length <= capacity) return block;
    } catch (error) {
      // Neither a lost worker nor an abort says anything about the guess.
      if (error instanceof ZipError || this.#signal?.aborted) throw error;
    }
    return yield* this.#decodeWithoutGuessing(position, capacity);
  }

  *#guessAhead(capacity: number): Steps {
    while (this.#ahead !== undefined && this.#guesses.length < this.#runner.depth) {
      const position = this.#ahead;
      const limit = position + MAX_BLOCK_BITS;
      this.#ahead = yield* this.#window.nextMark(position, limit);
      const job = this.#job(position, Math.min(this.#ahead ?? limit, limit), capacity);
      this.#guesses.push({ position, result: this.#runner.start(job) });
    }
  }

  *#decodeWithoutGuessing(position: number, capacity: number): Steps<DecodedBlock> {
    yield* this.#window.reach(position + MAX_BLOCK_BITS);
    try {
      return decodeBlock(this.#job(position, position + MAX_BLOCK_BITS, capacity));
    } catch (cause) {
      throw damaged((cause as Error).message, cause);
    }
  }

  #job(from: number, to: number, capacity: number): BlockJob {
    return { bytes: this.#window.copy(from, to), offset: from % 8, capacity };
  }
}
