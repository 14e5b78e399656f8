/** Lengths are rounded up to this, so that chunks of nearly equal length fit the same buffers. */
const GRAIN = 0x10000;
const MOST_FREE = 8;

/** Memory for chunks on their way to the disk. Filling a used buffer is several times faster than a fresh one. */
export class Buffers {
  readonly #own = new WeakSet<ArrayBufferLike>();
  readonly #free: ArrayBufferLike[] = [];

  readonly allocate = (length: number): Uint8Array => {
    let buffer = this.#free.pop();
    if (!buffer || buffer.byteLength < length) {
      buffer = new ArrayBuffer(Math.ceil(length / GRAIN) * GRAIN);
      this.#own.add(buffer);
    }
    return new Uint8Array(buffer, 0, length);
  };

  /** Takes back a chunk that has been written, if it came from here. */
  release({ buffer }: Uint8Array): void {
    if (this.#own.has(buffer) && this.#free.length < MOST_FREE) this.#free.push(buffer);
  }
}
