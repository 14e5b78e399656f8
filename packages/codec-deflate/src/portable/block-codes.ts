import type { BitInput } from './bit-input.js';
import { HuffmanCode } from './huffman.js';

export const LITERAL_BITS = 11;
export const DISTANCE_BITS = 9;
export const END_OF_BLOCK = 256;

const LENGTH_CODE_BITS = 7;
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** The two Huffman codes of the current block. */
export class BlockCodes {
  readonly literals = new HuffmanCode(LITERAL_BITS);
  readonly distances = new HuffmanCode(DISTANCE_BITS);
  readonly #lengthCode = new HuffmanCode(LENGTH_CODE_BITS);
  readonly #lengths = new Uint8Array(288 + 32);
  #fixed = false;

  /** RFC 1951, 3.2.6. */
  useFixed(): void {
    if (this.#fixed) return;
    this.#lengths.fill(8).fill(9, 144, 256).fill(7, 256, 280).fill(5, 288);
    this.#assign(288, 288 + 32);
    this.#fixed = true;
  }

  /** RFC 1951, 3.2.7. When `input` overruns, it returns without judging what it read. */
  readDynamic(input: BitInput, wide: boolean): void {
    const literalCount = input.read(5) + 257;
    const total = literalCount + input.read(5) + 1;
    const lengthCount = input.read(4) + 4;
    const lengths = this.#lengths.fill(0);
    for (let index = 0; index < lengthCount; index++) lengths[LENGTH_ORDER[index]] = input.read(3);
    if (input.overran) return;
    if (literalCount > 286 || (total - literalCount > 30 && !wide)) throw new Error('invalid code lengths');
    this.#lengthCode.assign(lengths.subarray(0, LENGTH_ORDER.length));

    for (let index = 0; index < total; ) {
      const entry = this.#lengthCode.table[input.peek() & ((1 << LENGTH_CODE_BITS) - 1)];
      const symbol = entry >> 4;
      input.position += entry & 15;
      let count = 1;
      if (symbol === 16) count = 3 + input.read(2);
      else if (symbol === 17) count = 3 + input.read(3);
      else if (symbol === 18) count = 11 + input.read(7);
      if (input.overran) return;
      if (symbol > 18 || index + count > total || (symbol === 16 && index === 0)) {
        throw new Error('invalid code lengths');
      }
      const length = symbol < 16 ? symbol : symbol === 16 ? lengths[index - 1] : 0;
      while (count-- > 0) lengths[index++] = length;
    }
    if (lengths[END_OF_BLOCK] === 0) throw new Error('missing end-of-block code');
    this.#assign(literalCount, total);
    this.#fixed = false;
  }

  #assign(literalCount: number, total: number): void {
    this.literals.assign(this.#lengths.subarray(0, literalCount));
    this.distances.assign(this.#lengths.subarray(literalCount, total));
  }
}
