/** The furthest that a match of any of the three methods reaches back. */
const HISTORY = 8192;
/** The most that one symbol gives, which is a string of shrink. */
export const LONGEST_SYMBOL = 8192;
export const CHUNK_SIZE = 1 << 16;

/** Content that waits to be handed over, behind the history that matches copy from. That starts as zeros. */
export class Output {
  readonly #bytes = new Uint8Array(HISTORY + CHUNK_SIZE + LONGEST_SYMBOL);
  #end = HISTORY;

  get length(): number {
    return this.#end - HISTORY;
  }

  put(byte: number): void {
    this.#bytes[this.#end++] = byte;
  }

  copy(distance: number, length: number): void {
    for (let left = length; left > 0; left--) this.put(this.#bytes[this.#end - distance]);
  }

  take(): Uint8Array {
    const chunk = this.#bytes.slice(HISTORY, this.#end);
    this.#bytes.copyWithin(0, this.#end - HISTORY, this.#end);
    this.#end = HISTORY;
    return chunk;
  }
}
