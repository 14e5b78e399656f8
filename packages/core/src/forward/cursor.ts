import { CHUNK_SIZE, concat, EMPTY } from '../base/bytes.js';
import { pace } from '../base/pace.js';

/** A place in a stream of bytes, with a look ahead. */
export class Cursor {
  /** The bytes from `position` on that have arrived. */
  buffered: Uint8Array = EMPTY;
  readonly #pull: () => Promise<IteratorResult<Uint8Array>>;
  #ended = false;
  #rewound = 0;
  /** Once the input has failed, every later look fails alike. */
  #pending: Promise<IteratorResult<Uint8Array>> | undefined;

  constructor(
    pull: () => Promise<IteratorResult<Uint8Array>>,
    public position = 0,
  ) {
    this.#pull = pull;
  }

  /** At least `length` bytes, unless the input ends first. They stay unread. */
  async peek(length: number): Promise<Uint8Array> {
    await pace();
    if (this.buffered.length >= length) return this.buffered;
    const parts = this.buffered.length ? [this.buffered] : [];
    for (let held = this.buffered.length; held < length && !this.#ended; ) {
      this.#pending ??= this.#pull();
      const { done, value } = await this.#pending;
      this.#pending = undefined;
      if (done) this.#ended = true;
      else held += parts[parts.push(value) - 1].length;
    }
    this.buffered = parts.length === 1 ? parts[0] : concat(parts);
    return this.buffered;
  }

  /** Reads up to `length` of the bytes that `peek` has shown. */
  take(length: number): Uint8Array {
    const bytes = this.buffered.subarray(0, length);
    this.buffered = this.buffered.subarray(length);
    this.position += bytes.length;
    return bytes;
  }

  /** Puts back what was taken last, unless so much has been put back that the work would not stay linear. */
  rewind(parts: readonly Uint8Array[]): boolean {
    if (this.#rewound > this.position + 16 * CHUNK_SIZE) return false;
    const { length } = this.buffered;
    this.buffered = concat([...parts, this.buffered]);
    this.position -= this.buffered.length - length;
    this.#rewound += this.buffered.length;
    return true;
  }
}
