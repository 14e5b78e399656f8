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
  readonly #bytes: Uint8Array;
  #at = 0;
  /** Its low `#held` bits come next. It stays under 2^30, which engines keep as a plain integer. */
  #word = 0;
  #held = 0;

  /** Starts `offset` bits, fewer than eight, into `bytes`. */
  constructor(bytes: Uint8Array, offset: number) {
    this.#bytes = bytes;
    this.read(offset);
  }

  /** In bits. */
  get position(): number {
    return 8 * this.#at - this.#held;
  }

  /** Reads up to 32 bits. */
  read(count: number): number {
    if (count > 20) return (this.#take(count - 16) << 16) | this.#take(16);
    return this.#take(count);
  }

  #take(count: number): number {
    if (this.#held < count) this.#refill(count);
    this.#held -= count;
    return (this.#word >> this.#held) & ((1 << count) - 1);
  }

  /** Reads a mark, as hexadecimal. */
  pi(): string {
    return (this.read(24) * 0x1000000 + this.read(24)).toString(16);
  }

  #refill(count: number): void {
    while (this.#held <= 22 && this.#at < this.#bytes.length) {
      this.#word = ((this.#word & 0x3fffff) << 8) | this.#bytes[this.#at++];
      this.#held += 8;
    }
    if (this.#held < count) throw new Error('a block is cut short');
  }
}
