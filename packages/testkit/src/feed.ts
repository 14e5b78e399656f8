import { check, checkBytes } from './assertions.js';
import { joined } from './data.js';

/** The contract's "a few megabytes". */
export const LARGEST_CHUNK = 8 << 20;

/** A codec's input, which records how it is used. */
export class Feed implements AsyncIterableIterator<Uint8Array> {
  /** How many bytes have been pulled. */
  position = 0;
  /** Whether it ran out, or the codec ended it. */
  ended = false;
  /** Runs before each pull. What it throws is the input's failure. */
  onPull: (() => void) | undefined;
  #pulls = 0;
  /** A copy at an odd offset in its buffer, which shows up code that takes a view for its whole buffer. */
  readonly #lent: Uint8Array;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly chunkSize = Infinity,
  ) {
    this.#lent = joined([Uint8Array.of(0xaa), bytes, Uint8Array.of(0x55)]).subarray(1, -1);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    this.onPull?.();
    if (this.ended || this.position === this.bytes.length) return this.return();
    // Chunks may have any length, and that includes none.
    const length = this.#pulls++ % 5 === 0 ? 0 : this.chunkSize;
    const value = this.#lent.subarray(this.position, this.position + length);
    this.position += value.length;
    return { value };
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    this.ended = true;
    return { done: true, value: undefined };
  }

  checkUntouched(): void {
    checkBytes(this.#lent, this.bytes, 'The codec wrote to its input');
  }
}

/** The input of a `borrowing` call. As core may, it overwrites each chunk when the second one after it is pulled. */
export async function* lending(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  const size = Math.max(100, Math.ceil(bytes.length / 50));
  const lent: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += size) {
    lent.at(-2)?.fill(0xee);
    lent.push(new Uint8Array(bytes.subarray(at, at + size)));
    yield lent[lent.length - 1];
  }
}

/** A codec's whole output. Each chunk is copied on arrival, and must still match at the end. */
export async function gather(output: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const kept: Uint8Array[] = [];
  const copies: Uint8Array[] = [];
  for await (const chunk of output) {
    check(chunk instanceof Uint8Array, 'A chunk of output is not a Uint8Array');
    check(
      chunk.length <= LARGEST_CHUNK,
      `A chunk of output has ${chunk.length} bytes, over ${LARGEST_CHUNK}`,
    );
    kept.push(chunk);
    copies.push(new Uint8Array(chunk));
  }
  for (const [index, chunk] of kept.entries()) {
    checkBytes(chunk, copies[index], 'The codec wrote to a chunk that it had handed over');
  }
  return joined(copies);
}
