/** The adaptive binary range encoder under LZMA. `range` is unsigned, but is kept as a signed 32-bit integer. */
export class RangeEncoder {
  private output = new Uint8Array(1 << 12);
  private length = 0;
  /** Up to 33 bits: the highest is a carry into the bytes that are held back. */
  private low = 0;
  private range = -1;
  /** A carry may still change this byte, and the run of 0xff after it. */
  private held = 0;
  private heldCount = 1;

  /** How many bytes `take` would give after `finish`. */
  get size(): number {
    return this.length + this.heldCount + 4;
  }

  /** One bit, whose 11-bit probability is `model[index]`. */
  bit(model: Uint16Array, index: number, bit: number): void {
    const probability = model[index];
    const bound = Math.imul(this.range >>> 11, probability);
    if (bit === 0) {
      this.range = bound;
      model[index] = probability + ((2048 - probability) >> 5);
    } else {
      this.low += bound >>> 0;
      this.range = (this.range - bound) | 0;
      model[index] = probability - (probability >> 5);
    }
    if (this.range >>> 24 === 0) this.shift();
  }

  /** A number of `bits` bits, highest first. */
  tree(model: Uint16Array, base: number, bits: number, value: number): void {
    const path = value | (1 << bits);
    for (let left = bits; left > 0; left--) this.bit(model, base + (path >> left), (path >> (left - 1)) & 1);
  }

  /** A number of `bits` bits, lowest first. */
  reverseTree(model: Uint16Array, base: number, bits: number, value: number): void {
    for (let place = 0, node = 1; place < bits; place++) {
      const bit = (value >> place) & 1;
      this.bit(model, base + node, bit);
      node = (node << 1) | bit;
    }
  }

  /** A number of `bits` bits that each have even odds. */
  direct(bits: number, value: number): void {
    for (let place = bits - 1; place >= 0; place--) {
      this.range >>>= 1;
      this.low += this.range & -((value >> place) & 1);
      if (this.range >>> 24 === 0) this.shift();
    }
  }

  /** Ends the stream. What is encoded next begins a new one. */
  finish(): void {
    for (let count = 0; count < 5; count++) this.shift();
    this.range = -1;
  }

  /** The bytes that have become final since the last call. */
  take(): Uint8Array {
    const bytes = this.output.slice(0, this.length);
    this.length = 0;
    return bytes;
  }

  private shift(): void {
    const carry = +(this.low >= 2 ** 32);
    const top = this.low >>> 24;
    if (top < 0xff || carry === 1) {
      if (this.length + this.heldCount > this.output.length) this.grow();
      this.output[this.length++] = this.held + carry;
      for (; this.heldCount > 1; this.heldCount--) this.output[this.length++] = 0xff + carry;
      this.held = top;
    } else {
      this.heldCount++;
    }
    this.low = (this.low << 8) >>> 0;
    this.range <<= 8;
  }

  private grow(): void {
    const grown = new Uint8Array(2 * (this.length + this.heldCount));
    grown.set(this.output);
    this.output = grown;
  }
}
