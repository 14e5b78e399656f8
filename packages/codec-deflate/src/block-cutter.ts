import type { ChunkReader, Steps } from '@zipwright/core/plugin';
import type { Block } from './engine.js';

/** With the window, this is `MAX_INPUT` of assembly/deflate/tokens.ts. A change would change the output. */
export const BLOCK_SIZE = 256 * 1024;
const WINDOW = 32 * 1024;

/**
 * Cuts the input into blocks that start at fixed offsets, each with the window before it. So the blocks
 * can go to any thread, and the output depends on neither the threads nor the input's chunks.
 */
export class BlockCutter {
  readonly #input: ChunkReader;
  /** The latest bytes taken. They are a view of a chunk, or of `#joined` if they span several. */
  #held: Uint8Array = new Uint8Array();
  #joined: Uint8Array | undefined;
  #chunk = this.#held;
  #at = 0;

  /** How much is left of the current chunk of a seekable entry. */
  #left: number;

  /** No block reaches across a multiple of `chunkSize`, and neither does its window. */
  constructor(
    input: ChunkReader,
    private readonly chunkSize = Infinity,
  ) {
    this.#input = input;
    this.#left = chunkSize;
  }

  /** Whether the latest block has ended such a chunk. */
  get isAtChunkEnd(): boolean {
    return this.#left === 0;
  }

  /** The block's bytes last until the next call. */
  *next(): Steps<Block> {
    this.#held = this.#held.subarray(this.isAtChunkEnd ? this.#held.length : -WINDOW);
    this.#left ||= this.chunkSize;
    const history = this.#held.length;
    const length = Math.min(BLOCK_SIZE, this.#left);
    while (this.#held.length < history + length) {
      if (this.#at === this.#chunk.length) {
        this.#chunk = yield* this.#input.peek(1);
        this.#input.skip(this.#chunk.length);
        this.#at = 0;
        if (this.#chunk.length === 0) return { bytes: this.#held, history, last: true };
      }
      this.#take(Math.min(history + length - this.#held.length, this.#chunk.length - this.#at));
    }
    this.#left -= length;
    return { bytes: this.#held, history, last: false };
  }

  #take(count: number): void {
    const held = this.#held;
    const start = this.#at;
    this.#at += count;
    if (held.length <= start) {
      this.#held = this.#chunk.subarray(start - held.length, this.#at);
      return;
    }
    this.#joined ??= new Uint8Array(WINDOW + BLOCK_SIZE);
    if (held.buffer !== this.#joined.buffer || held.byteOffset > 0) this.#joined.set(held);
    this.#joined.set(this.#chunk.subarray(start, this.#at), held.length);
    this.#held = this.#joined.subarray(0, held.length + count);
  }
}
