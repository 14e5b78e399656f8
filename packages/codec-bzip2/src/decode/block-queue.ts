import type { BlockRunner } from '../threads/block-runner.js';
import { type BlockJob, type DecodedBlock, decodeBlock } from './block.js';
import { damaged } from './damaged.js';
import type { InputWindow } from './input-window.js';

/** 900,001 symbols of 20 bits, 32,767 selectors and six tables come to less than this. */
const MAX_BLOCK_BITS = 8 * 2_400_000;

interface Guess {
  readonly position: number;
  readonly result: () => Promise<DecodedBlock>;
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
  #guesses: Guess[] = [];
  /** Where the next guess starts. */
  #ahead: number | undefined;

  constructor(window: InputWindow, runner: BlockRunner<BlockJob, DecodedBlock>, size = Infinity) {
    this.#window = window;
    this.#runner = runner;
    // Packing adds a quarter at most. This spares a small entry the 3.6 MB of a full block.
    this.#likelyCapacity = Math.ceil(1.25 * size);
  }

  /** The block whose mark is at `position`. */
  async take(position: number, capacity: number): Promise<DecodedBlock> {
    this.#guesses = this.#guesses.filter((guess) => guess.position >= position);
    if (this.#guesses.length === 0) this.#ahead = position;
    await this.#guessAhead(Math.min(capacity, this.#likelyCapacity));
    const guess = this.#guesses[0].position === position ? this.#guesses.shift() : undefined;
    const block = await guess?.result().catch(() => undefined);
    return block && block.bytes.length <= capacity ? block : this.#decodeSurely(position, capacity);
  }

  async #guessAhead(capacity: number): Promise<void> {
    while (this.#ahead !== undefined && this.#guesses.length < this.#runner.depth) {
      const position = this.#ahead;
      const limit = position + MAX_BLOCK_BITS;
      this.#ahead = await this.#window.nextMark(position, limit);
      const job = this.#job(position, Math.min(this.#ahead ?? limit, limit), capacity);
      this.#guesses.push({ position, result: this.#runner.start(job) });
    }
  }

  async #decodeSurely(position: number, capacity: number): Promise<DecodedBlock> {
    // The guess may have failed because of an abort.
    await this.#runner.advance(0);
    await this.#window.reach(position + MAX_BLOCK_BITS);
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
