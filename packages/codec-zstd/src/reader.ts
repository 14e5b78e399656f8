import { ZipError } from '@zipwright/core';

/** Cuts a series of chunks at the places that the format chooses. */
export class Reader {
  #chunk: Uint8Array = new Uint8Array();
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #signal: AbortSignal | undefined;

  constructor(input: AsyncIterable<Uint8Array>, signal?: AbortSignal) {
    this.#source = input[Symbol.asyncIterator]();
    this.#signal = signal;
  }

  async hasMore(): Promise<boolean> {
    this.#signal?.throwIfAborted();
    while (this.#chunk.length === 0) {
      const result = await this.#source.next();
      if (result.done) return false;
      this.#chunk = result.value;
    }
    return true;
  }

  /** Fills `target` as far as the input goes, and returns the filled part. */
  async fill(target: Uint8Array): Promise<Uint8Array> {
    let count = 0;
    while (count < target.length && (await this.hasMore())) {
      const piece = this.#chunk.subarray(0, target.length - count);
      target.set(piece, count);
      count += piece.length;
      this.#chunk = this.#chunk.subarray(piece.length);
    }
    return target.subarray(0, count);
  }

  /** Exactly `length` bytes, in a new buffer that starts with `prefix`. */
  async exactly(length: number, prefix: Uint8Array = new Uint8Array()): Promise<Uint8Array> {
    const bytes = new Uint8Array(prefix.length + length);
    bytes.set(prefix);
    if ((await this.fill(bytes.subarray(prefix.length))).length === length) return bytes;
    throw new ZipError('TRUNCATED', 'The Zstandard data ends too soon');
  }

  async close(): Promise<void> {
    await this.#source.return?.();
  }
}
