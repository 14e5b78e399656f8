import { CHUNK_SIZE, u32 } from '../base/bytes.js';
import type { AnySource } from '../base/source.js';
import { readExact } from '../base/source.js';
import { type Steps, wait } from '../base/steps.js';

/** Reads a source through a cached window, for walks that take many small steps. */
export class Scanner {
  #start = 0;
  #window: Uint8Array = new Uint8Array(0);

  constructor(
    readonly source: AnySource,
    readonly end: number,
    readonly signal: AbortSignal | undefined,
  ) {}

  /** At least `length` bytes from `position`, unless the end comes first. */
  *from(position: number, length: number): Steps<Uint8Array> {
    const wanted = Math.min(position + length, this.end);
    yield;
    this.signal?.throwIfAborted();
    if (position < this.#start || wanted > this.#start + this.#window.length) {
      this.#start = position;
      const size = Math.min(Math.max(length, CHUNK_SIZE / 8), this.end - position);
      this.#window = yield* wait(readExact(this.source, position, Math.max(size, 0)));
    }
    return this.#window.subarray(position - this.#start);
  }

  /** The first position from `position` on that holds one of the signatures, or the end. It may give up at `end`. */
  *find(position: number, signatures: readonly number[], end = this.end): Steps<number> {
    for (let start = position; start + 4 <= end; ) {
      const bytes = yield* this.from(start, 4);
      for (
        let at = bytes.indexOf(0x50);
        at >= 0 && at + 4 <= bytes.length;
        at = bytes.indexOf(0x50, at + 1)
      ) {
        if (bytes[at + 1] === 0x4b && signatures.includes(u32(bytes, at))) return start + at;
      }
      start += bytes.length - 3;
    }
    return this.end;
  }
}
