/** Bytes that come in pieces and leave from the front. */
export class ByteQueue {
  length = 0;
  #chunks: Uint8Array[] = [];

  push(bytes: Uint8Array): void {
    this.#chunks.push(bytes);
    this.length += bytes.length;
  }

  unshift(bytes: Uint8Array): void {
    this.#chunks.unshift(bytes);
    this.length += bytes.length;
  }

  /** Removes the first `length` bytes, and gives the pieces that they lie in. */
  drop(length: number): Uint8Array[] {
    let whole = 0;
    let left = length;
    while (whole < this.#chunks.length && this.#chunks[whole].length <= left)
      left -= this.#chunks[whole++].length;
    const pieces = this.#chunks.splice(0, whole);
    if (left > 0) {
      pieces.push(this.#chunks[0].subarray(0, left));
      this.#chunks[0] = this.#chunks[0].subarray(left);
    }
    this.length -= length;
    return pieces;
  }

  /** Removes the first `length` bytes, by default all, and gives them in one piece. */
  take(length: number = this.length): Uint8Array {
    const bytes = new Uint8Array(length);
    let filled = 0;
    for (const piece of this.drop(length)) {
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  }
}
