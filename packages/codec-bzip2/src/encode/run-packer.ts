import { extendRun, RUN_START } from '../format.js';

/** bzip2 itself writes no longer run. */
const MAX_RUN = 255;

/** Packs runs and cuts the result into blocks. The cuts do not depend on how the input is chunked. */
export class RunPacker {
  readonly #capacity: number;
  #block = new Uint8Array(0);
  #length = 0;
  #previous = 0;
  #run = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** Takes in `chunk`, and gives the blocks that it fills. */
  *push(chunk: Uint8Array): Generator<Uint8Array> {
    this.#reserve(chunk.length);
    for (let at = this.#pack(chunk, 0); at < chunk.length; at = this.#pack(chunk, at)) yield this.take();
  }

  /** Ends the current block, which may be empty. */
  take(): Uint8Array {
    const block = this.#block.slice(0, this.#length);
    this.#length = 0;
    this.#run = 0;
    return block;
  }

  /** Grows by need, so that a small entry does not pay for a whole block. */
  #reserve(count: number): void {
    const needed = this.#length + 2 * count;
    if (this.#block.length >= Math.min(needed, this.#capacity)) return;
    const block = new Uint8Array(Math.min(2 * needed, this.#capacity));
    block.set(this.#block);
    this.#block = block;
  }

  /** Returns where it stopped: short of the end when the block is full. */
  #pack(chunk: Uint8Array, from: number): number {
    const block = this.#block;
    // A byte may need a count after it.
    const full = this.#capacity - 1;
    let length = this.#length;
    let previous = this.#previous;
    let run = this.#run;
    let at = from;
    for (; at < chunk.length; at++) {
      const byte = chunk[at];
      if (run >= RUN_START) {
        if (byte === previous && run < MAX_RUN) {
          block[length - 1] = ++run - RUN_START;
          continue;
        }
        run = 0;
      }
      if (length >= full) break;
      block[length++] = byte;
      run = extendRun(run, previous, byte);
      previous = byte;
      if (run === RUN_START) block[length++] = 0;
    }
    this.#length = length;
    this.#previous = previous;
    this.#run = run;
    return at;
  }
}
