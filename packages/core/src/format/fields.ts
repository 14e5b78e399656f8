// Records are runs of little-endian fields (APPNOTE 4.4.1). These two go through one, a field at a time.
import { EMPTY, u16, u32, u64 } from '../base/bytes.js';

export class FieldReader {
  constructor(
    private readonly record: Uint8Array,
    private at = 0,
  ) {}

  u16(): number {
    return u16(this.record, this.skip(2));
  }

  u32(): number {
    return u32(this.record, this.skip(4));
  }

  u64(): number {
    return u64(this.record, this.skip(8));
  }

  bytes(length: number): Uint8Array {
    return length ? this.record.subarray(this.skip(length), this.at) : EMPTY;
  }

  /** Moves past a field, and gives its place. */
  skip(length: number): number {
    this.at += length;
    return this.at - length;
  }
}

export class FieldWriter {
  readonly record: Uint8Array;
  #at = 0;

  constructor(length: number) {
    this.record = new Uint8Array(length);
  }

  u8(value: number): this {
    this.record[this.#at++] = value;
    return this;
  }

  u16(value: number): this {
    this.record[this.#at++] = value;
    this.record[this.#at++] = value >>> 8;
    return this;
  }

  u32(value: number): this {
    return this.u16(value).u16(value >>> 16);
  }

  u64(value: number): this {
    return this.u32(value).u32(value / 2 ** 32);
  }

  bytes(value: Uint8Array): this {
    if (value.length) this.record.set(value, this.#at);
    this.#at += value.length;
    return this;
  }
}

/** A signature alone, as it starts a split set. */
export function encodeSignature(signature: number): Uint8Array {
  return new FieldWriter(4).u32(signature).record;
}
