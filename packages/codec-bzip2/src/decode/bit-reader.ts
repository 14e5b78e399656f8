/** Reads `count` bits, 48 at most, the most significant first. Bits past the end are zero. */
export function bitsAt(bytes: Uint8Array, position: number, count: number): number {
  let value = 0;
  for (let bit = position; bit < position + count; bit++) {
    value = value * 2 + ((bytes[bit >>> 3] >> (7 - (bit & 7))) & 1);
  }
  return value;
}

/** Stands in for seek-bzip's own reader, which is slower and reads zeros for ever past the end. */
export class BitReader {
  readonly bytes: Uint8Array;
  /** In bits. */
  position: number;

  constructor(bytes: Uint8Array, position: number) {
    this.bytes = bytes;
    this.position = position;
  }

  /** Whether a read has gone past the end. */
  get exhausted(): boolean {
    return this.position > 8 * this.bytes.length;
  }

  /** Reads up to 32 bits. */
  read(count: number): number {
    const { bytes, position } = this;
    const at = position >> 3;
    this.position = position + count;
    if (count === 1 && at < bytes.length) return (bytes[at] >> (~position & 7)) & 1;
    if (count > 17 || at + 2 >= bytes.length) return this.readSlowly(position, count);
    const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8);
    return (word << (position & 7)) >>> (32 - count);
  }

  readSlowly(position: number, count: number): number {
    if (this.exhausted) throw new RangeError('out of input');
    return bitsAt(this.bytes, position, count) | 0;
  }

  /** Reads a mark, as hexadecimal. */
  pi(): string {
    return (this.read(24) * 0x1000000 + this.read(24)).toString(16);
  }
}
