import type { Codec, DecompressContext } from '@zipwright/core';
import { truncated } from './faults.js';

export function join(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** Compressed bytes, in the lengths that the format asks for. */
export class Input {
  /** How many bytes have been consumed. */
  position = 0;
  #rest: Uint8Array = new Uint8Array();
  readonly #chunks: AsyncIterator<Uint8Array>;

  constructor(chunks: AsyncIterator<Uint8Array>) {
    this.#chunks = chunks;
  }

  /** The next bytes, unconsumed: at least `length` of them, unless the input ends first. */
  async peek(length: number): Promise<Uint8Array> {
    while (this.#rest.length < length) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      this.#rest = join(this.#rest, value);
    }
    return this.#rest;
  }

  /** Consumes bytes that `peek` has shown. */
  skip(length: number): void {
    this.#rest = this.#rest.subarray(length);
    this.position += length;
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      const part = (await this.peek(1)).subarray(0, length - filled);
      if (part.length === 0) throw truncated();
      bytes.set(part, filled);
      this.skip(part.length);
      filled += part.length;
    }
    return bytes;
  }

  async byte(): Promise<number> {
    return (await this.take(1))[0];
  }
}

/** Makes a codec's `decompress` of a decoder: it obeys the signal and ends the input's iterator. */
export function decodeWith(
  decode: (input: Input, context: DecompressContext) => AsyncIterable<Uint8Array>,
): Codec['decompress'] {
  return async function* (chunks, context) {
    const iterator = chunks[Symbol.asyncIterator]();
    try {
      context.signal?.throwIfAborted();
      for await (const chunk of decode(new Input(iterator), context)) {
        if (chunk.length > 0) yield chunk;
        context.signal?.throwIfAborted();
      }
    } finally {
      await iterator.return?.();
    }
  };
}
