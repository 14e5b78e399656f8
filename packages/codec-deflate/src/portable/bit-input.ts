const CAPACITY = 32 * 1024;
/** More than a whole block header, so that decoding can run past the end and check afterwards. */
const SLACK = 1024;

/**
 * Buffered input, addressed by bit. A step of the decoder reads first and then asks whether it
 * `overran`; if so it goes back and waits for more. So no step has to be resumed in the middle.
 */
export class BitInput {
  readonly bytes = new Uint8Array(CAPACITY + SLACK);
  readonly view = new DataView(this.bytes.buffer);
  position = 0;
  end = 0;

  get overran(): boolean {
    return this.position > this.end;
  }

  /** Drops the bytes already read, takes what fits of `chunk` and returns how much that was. */
  append(chunk: Uint8Array): number {
    const kept = (this.end >> 3) - (this.position >> 3);
    const taken = Math.min(chunk.length, CAPACITY - kept);
    this.bytes.copyWithin(0, this.position >> 3, this.end >> 3);
    this.bytes.set(chunk.subarray(0, taken), kept);
    this.position &= 7;
    this.end = (kept + taken) * 8;
    return taken;
  }

  /** At least the next 25 bits. */
  peek(): number {
    return this.view.getInt32(this.position >> 3, true) >> (this.position & 7);
  }

  read(count: number): number {
    const value = this.peek() & ((1 << count) - 1);
    this.position += count;
    return value;
  }
}
