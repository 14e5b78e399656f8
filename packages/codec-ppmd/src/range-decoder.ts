import { ZipError } from '@zipwright/core';
import { damaged } from './faults.js';

const BOTTOM = 1 << 15;

/**
 * Subbotin's carryless range decoder. Its three numbers are unsigned, but are kept as signed 32-bit
 * integers so that the engine never turns them into doubles.
 */
export class RangeDecoder {
  input: Uint8Array = new Uint8Array();
  /** The next byte of `input`. */
  at = 0;
  private low = 0;
  private range = -1;
  /** How far the data lies above `low`. */
  private code = 0;

  constructor(head: Uint8Array) {
    this.code = (head[0] << 24) | (head[1] << 16) | (head[2] << 8) | head[3];
  }

  /** A total may outgrow a narrow range. 7-Zip then cuts it down, where other encoders divide by zero. */
  fit(total: number): number {
    return Math.min(total, this.range >>> 0);
  }

  /** Cuts the range into `total` parts, and says which holds the data. `narrow` must follow. */
  locate(total: number): number {
    this.range = ((this.range >>> 0) / total) | 0;
    const part = ((this.code >>> 0) / (this.range >>> 0)) >>> 0;
    if (part >= total) throw damaged('the PPMd range coder has left its range');
    return part;
  }

  /** Keeps `count` parts, from the one at `start`. */
  narrow(start: number, count: number): void {
    const offset = Math.imul(start, this.range);
    let low = (this.low + offset) | 0;
    let code = (this.code - offset) | 0;
    let range = Math.imul(this.range, count);
    for (;;) {
      if ((low ^ (low + range)) >>> 24 !== 0) {
        if (range >>> 0 >= BOTTOM) break;
        // The top byte is undecided in a tiny range: giving up the upper part avoids a carry.
        range = -low & (BOTTOM - 1);
      }
      if (this.at === this.input.length) throw new ZipError('TRUNCATED', 'The compressed data ends too soon');
      code = (code << 8) | this.input[this.at++];
      range <<= 8;
      low <<= 8;
    }
    this.low = low;
    this.code = code;
    this.range = range;
  }
}
