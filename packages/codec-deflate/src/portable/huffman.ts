const MAX_LENGTH = 15;

/** Stands for a bit pattern that no symbol has. It is larger than every real symbol. */
const NO_SYMBOL = 511;

/** A canonical Huffman code (RFC 1951, 3.2.2). A decoded entry is `symbol << 4 | length`. */
export class HuffmanCode {
  /** Entries by the next bits of input. 0 means that the code is longer: see `decodeLong`. */
  readonly table: Uint16Array;
  readonly #counts = new Uint16Array(MAX_LENGTH + 1);
  readonly #offsets = new Uint16Array(MAX_LENGTH + 2);
  readonly #sorted = new Uint16Array(288);

  constructor(tableBits: number) {
    this.table = new Uint16Array(1 << tableBits);
  }

  /** Replaces the code by the one with these lengths, one for each symbol. */
  assign(lengths: Uint8Array): void {
    const counts = this.#counts.fill(0);
    const offsets = this.#offsets;
    const sorted = this.#sorted;
    const table = this.table;
    for (let symbol = 0; symbol < lengths.length; symbol++) counts[lengths[symbol]]++;
    let unused = 1;
    offsets[1] = 0;
    for (let length = 1; length <= MAX_LENGTH; length++) {
      unused = unused * 2 - counts[length];
      offsets[length + 1] = offsets[length] + counts[length];
    }
    // As in zlib, a code may be incomplete only when it is empty or has one symbol of one bit.
    if (unused < 0 || (unused > 0 && lengths.length - counts[0] > counts[1])) {
      throw new Error('invalid code lengths');
    }
    for (let symbol = 0; symbol < lengths.length; symbol++) {
      if (lengths[symbol]) sorted[offsets[lengths[symbol]]++] = symbol;
    }

    table.fill(unused ? (NO_SYMBOL << 4) | 1 : 0);
    // Codes arrive with their first bit lowest, so `code` counts upwards in mirror image.
    for (let length = 1, code = 0, index = 0; 1 << length <= table.length; length++) {
      for (let left = counts[length]; left > 0; left--) {
        const entry = (sorted[index++] << 4) | length;
        for (let at = code; at < table.length; at += 1 << length) table[at] = entry;
        let bit = 1 << (length - 1);
        for (; code & bit; bit >>= 1) code ^= bit;
        code |= bit;
      }
    }
  }

  /** Decodes bit by bit. Codes too long for the table are by their nature rare. */
  decodeLong(bits: number): number {
    for (let length = 1, code = 0, index = 0; ; length++) {
      code = code * 2 + ((bits >> (length - 1)) & 1);
      const count = this.#counts[length];
      if (code < count) return (this.#sorted[index + code] << 4) | length;
      code -= count;
      index += count;
    }
  }
}
