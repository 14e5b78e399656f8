import { freeBuffer } from '../free-buffer.js';

/** A string of bits: whole bytes, then the `restCount` low bits of `rest`. */
export interface Bits {
  readonly bytes: Uint8Array;
  readonly rest: number;
  readonly restCount: number;
}

/** Writes bits, the most significant first. */
export class BitWriter {
  #bytes = new Uint8Array(256);
  #length = 0;
  #rest = 0;
  #restCount = 0;

  /** Writes `value`, which fits in `count` bits, 24 at most. */
  write(count: number, value: number): void {
    if (this.#length + 4 > this.#bytes.length) this.#grow(4);
    const rest = (this.#rest << count) | value;
    let restCount = this.#restCount + count;
    while (restCount >= 8) {
      restCount -= 8;
      this.#bytes[this.#length++] = rest >>> restCount;
    }
    this.#rest = rest & 0xff;
    this.#restCount = restCount;
  }

  /** Writes the 48 bits of a block or end mark, and the CRC that follows it. */
  writeMark(mark: number, crc: number): void {
    this.write(24, Math.floor(mark / 0x1000000));
    this.write(24, mark & 0xffffff);
    this.write(16, crc >>> 16);
    this.write(16, crc & 0xffff);
  }

  append({ bytes, rest, restCount }: Bits): void {
    this.#grow(bytes.length + 8);
    this.#appendBytes(bytes);
    this.write(restCount, rest);
  }

  /** Fills the last byte with zeros. */
  pad(): void {
    this.write(-this.#restCount & 7, 0);
  }

  /** Hands over the whole bytes written so far. The odd bits are reported, and stay. */
  take(): Bits {
    const bytes = this.#bytes.slice(0, this.#length);
    this.#length = 0;
    return { bytes, rest: this.#rest & ((1 << this.#restCount) - 1), restCount: this.#restCount };
  }

  #appendBytes(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at++) this.write(8, bytes[at]);
  }

  #grow(count: number): void {
    if (this.#length + count <= this.#bytes.length) return;
    const bytes = new Uint8Array(2 * (this.#length + count));
    bytes.set(this.#bytes);
    freeBuffer(this.#bytes);
    this.#bytes = bytes;
  }
}
