import { extendRun, RUN_START } from '../format.js';

const MAX_CHUNK = 1 << 20;
const MAX_COUNT = 255;

/** Expands the runs of one block, a bounded chunk at a time. */
export class RunUnpacker {
  readonly #packed: Uint8Array;
  #at = 0;
  #previous = 0;
  #run = 0;

  constructor(packed: Uint8Array) {
    this.#packed = packed;
  }

  *[Symbol.iterator](): Generator<Uint8Array> {
    // Most blocks hardly grow, so the first guess is modest.
    for (let room = 2 * this.#packed.length; this.#at < this.#packed.length; room *= 8) {
      const chunk = new Uint8Array(Math.min(room, MAX_CHUNK) + MAX_COUNT);
      const length = this.#fill(chunk);
      if (length > 0) yield chunk.subarray(0, length);
    }
  }

  #fill(chunk: Uint8Array): number {
    const packed = this.#packed;
    const full = chunk.length - MAX_COUNT;
    let at = this.#at;
    let previous = this.#previous;
    let run = this.#run;
    let length = 0;
    while (at < packed.length && length < full) {
      const byte = packed[at++];
      if (run === RUN_START) {
        for (const end = length + byte; length < end; ) chunk[length++] = previous;
        run = 0;
      } else {
        chunk[length++] = byte;
        run = extendRun(run, previous, byte);
        previous = byte;
      }
    }
    this.#at = at;
    this.#previous = previous;
    this.#run = run;
    return length;
  }
}
