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

/** Memory for one batch of small files after another. */
export class Arena {
  #buffer: ArrayBuffer | undefined;

  constructor(private readonly size: number) {}

  /** Takes back all that was given out, and gives the function that hands it out again. */
  restart(): (length: number) => Uint8Array {
    let used = 0;
    return (length) => {
      // Only an entry that is longer than declared does not fit.
      if (used + length > this.size) return new Uint8Array(length);
      this.#buffer ??= new ArrayBuffer(this.size);
      used += length;
      return new Uint8Array(this.#buffer, used - length, length);
    };
  }
}
