import { type DecompressContext, ZipError } from '@zipwright/core';

const SMALLEST = 4096;
const CHUNK_SIZE = 1 << 17;

/** The ring of recent output. It grows with the output, so a header alone allocates next to nothing. */
export class Dictionary {
  bytes = new Uint8Array(SMALLEST);
  /** Where the next byte goes. */
  position = 0;
  /** Whether the whole ring holds output, not only the part before `position`. */
  wrapped = false;
  readonly #capacity: number;

  constructor(declared: number, { size = Infinity, maxMemory = 2 ** 28 }: DecompressContext) {
    // No match reaches back past the start, so a small entry needs little whatever its header says.
    const needed = Math.min(declared, size);
    if (needed > maxMemory) {
      throw new ZipError(
        'LIMIT_EXCEEDED',
        `The LZMA dictionary takes ${needed} bytes, past limits.codecMemory, which is ${maxMemory}`,
        { expected: maxMemory, actual: needed },
      );
    }
    // A multiple of 16 lets the low bits of `position` stand for those of the position in the stream.
    this.#capacity = Math.max(SMALLEST, Math.ceil(needed / 16) * 16);
  }

  reset(): void {
    this.position = 0;
    this.wrapped = false;
  }

  /** Makes room for at least one more byte and at most `wanted`, and returns where that room ends. */
  reserve(wanted: number): number {
    if (this.position === this.#capacity) {
      this.position = 0;
      this.wrapped = true;
    } else if (this.position === this.bytes.length) {
      const grown = new Uint8Array(Math.min(this.position * 4, this.#capacity));
      grown.set(this.bytes);
      this.bytes = grown;
    }
    return Math.min(this.bytes.length, this.position + Math.min(wanted, CHUNK_SIZE));
  }

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const length = this.reserve(bytes.length - at) - this.position;
      this.bytes.set(bytes.subarray(at, at + length), this.position);
      this.position += length;
      at += length;
    }
  }
}
