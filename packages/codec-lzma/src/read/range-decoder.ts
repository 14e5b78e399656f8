import { damaged } from './faults.js';

/**
 * The adaptive binary range decoder under LZMA. `range` and `code` are unsigned, but are kept as
 * signed 32-bit integers so that the engine never turns them into doubles.
 */
export class RangeDecoder {
  input: Uint8Array = new Uint8Array();
  /** The next byte of `input`. Past the end it reads zeros: the caller looks for that. */
  at = 0;
  /** Zero where a stream may end. */
  code = 0;
  private range = 0;

  /** Begins a stream with its first five bytes. */
  start(head: Uint8Array): void {
    if (head[0] !== 0) throw damaged('the range coder starts wrongly');
    this.code = (head[1] << 24) | (head[2] << 16) | (head[3] << 8) | head[4];
    this.range = -1;
  }

  /** One bit, whose 11-bit probability is `model[index]`. */
  bit(model: Uint16Array, index: number): number {
    const probability = model[index];
    const bound = Math.imul(this.range >>> 11, probability);
    let bit = 0;
    if (this.code >>> 0 < bound >>> 0) {
      this.range = bound;
      model[index] = probability + ((2048 - probability) >> 5);
    } else {
      this.range = (this.range - bound) | 0;
      this.code = (this.code - bound) | 0;
      model[index] = probability - (probability >> 5);
      bit = 1;
    }
    if (this.range >>> 24 === 0) this.shift();
    return bit;
  }

  /** A number of `bits` bits, highest first. Literals spend most of their time here, so `bit` is inlined. */
  tree(model: Uint16Array, base: number, bits: number): number {
    let { range, code } = this;
    let node = 1;
    for (let left = bits; left > 0; left--) {
      const probability = model[base + node];
      const bound = Math.imul(range >>> 11, probability);
      // All ones for a 1 bit. Masks replace a branch that the processor cannot predict.
      const one = +(code >>> 0 < bound >>> 0) - 1;
      code = (code - (bound & one)) | 0;
      range = (bound + ((range - bound - bound) & one)) | 0;
      model[base + node] = probability + (((2048 - probability) >> 5) & ~one) - ((probability >> 5) & one);
      node = (node << 1) - one;
      if (range >>> 24 === 0) {
        range <<= 8;
        code = (code << 8) | this.input[this.at++];
      }
    }
    this.range = range;
    this.code = code;
    return node - (1 << bits);
  }

  /** A number of `bits` bits, lowest first. */
  reverseTree(model: Uint16Array, base: number, bits: number): number {
    const forward = this.tree(model, base, bits);
    let value = 0;
    for (let place = 0; place < bits; place++) value = (value << 1) | ((forward >> place) & 1);
    return value;
  }

  /** A number of `bits` bits that each have even odds. */
  direct(bits: number): number {
    let value = 0;
    for (let left = bits; left > 0; left--) {
      this.range >>>= 1;
      const bit = +(this.code >>> 0 >= this.range);
      this.code = (this.code - (this.range & -bit)) | 0;
      value = (value << 1) | bit;
      if (this.range >>> 24 === 0) this.shift();
    }
    return value;
  }

  private shift(): void {
    this.range <<= 8;
    this.code = (this.code << 8) | this.input[this.at++];
  }
}
