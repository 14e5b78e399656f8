import { ZipError } from '@zipwright/core';

/** Reads the bits of some bytes, lowest first. */
export class Bits {
  bytes: Uint8Array = new Uint8Array();
  /** How many bits of `bytes` have been read. */
  position = 0;

  get left(): number {
    return this.bytes.length * 8 - this.position;
  }

  /** A number of up to 16 bits. */
  read(count: number): number {
    if (count > this.left) throw new ZipError('TRUNCATED', 'The compressed data ends too soon');
    const { bytes, position } = this;
    let value = 0;
    for (let at = (position + count - 1) >> 3; at >= position >> 3; at--) value = (value << 8) | bytes[at];
    this.position += count;
    return (value >> (position & 7)) & ((1 << count) - 1);
  }
}
