import { CHUNK_SIZE, u32 } from '../base/bytes.js';
import { pace } from '../base/pace.js';
import type { AnySource } from '../base/source.js';
import { readExact } from '../base/source.js';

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
  async from(position: number, length: number): Promise<Uint8Array> {
    const wanted = Math.min(position + length, this.end);
    await pace();
    this.signal?.throwIfAborted();
    if (position < this.#start || wanted > this.#start + this.#window.length) {
      this.#start = position;
      const size = Math.min(Math.max(length, CHUNK_SIZE / 8), this.end - position);
      this.#window = await readExact(this.source, position, Math.max(size, 0));
    }
    return this.#window.subarray(position - this.#start);
  }

  /** The first position from `position` on that holds one of the signatures, or the end. */
  async find(position: number, signatures: readonly number[]): Promise<number> {
    for (let start = position; start + 4 <= this.end; ) {
      const bytes = await this.from(start, 4);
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
