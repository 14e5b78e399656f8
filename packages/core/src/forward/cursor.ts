import { CHUNK_SIZE } from '../base/bytes.js';
import { ChunkReader } from '../base/chunk-reader.js';
import { pace } from '../base/pace.js';
import { runSteps } from '../base/steps.js';

/** A place in a stream of bytes, with a look ahead and a way back. */
export class Cursor {
  readonly #reader: ChunkReader;
  #rewound = 0;

  constructor(pull: () => Promise<IteratorResult<Uint8Array>>, position = 0) {
    // Once the input has failed, every later look fails alike.
    let failed: Promise<IteratorResult<Uint8Array>> | undefined;
    const next = (): Promise<IteratorResult<Uint8Array>> => {
      const pulled = failed ?? pull();
      pulled.catch(() => {
        failed = pulled;
      });
      return pulled;
    };
    this.#reader = new ChunkReader({ next });
    this.#reader.position = position;
  }

  get position(): number {
    return this.#reader.position;
  }

  /** The bytes from `position` on that have arrived. */
  get buffered(): Uint8Array {
    return this.#reader.buffered;
  }

  /** At least `length` bytes, unless the input ends first. They stay unread. */
  async peek(length: number): Promise<Uint8Array> {
    const turn = pace();
    if (turn) await turn;
    return this.buffered.length >= length ? this.buffered : runSteps(this.#reader.peek(length));
  }

  /** Reads up to `length` of the bytes that `peek` has shown. */
  take(length: number): Uint8Array {
    const bytes = this.buffered.subarray(0, length);
    this.#reader.skip(bytes.length);
    return bytes;
  }

  /** Puts back what was taken last, unless so much has been put back that the work would not stay linear. */
  rewind(parts: readonly Uint8Array[]): boolean {
    if (this.#rewound > this.position + 16 * CHUNK_SIZE) return false;
    this.#reader.unread(parts);
    this.#rewound += this.buffered.length;
    return true;
  }
}
