import { ZipError } from '../errors.js';
import { concat, EMPTY, inOnePiece } from './bytes.js';
import { iterateAsync, iterateSync, type Steps } from './steps.js';

/** Cuts a series of chunks at the places that a format chooses. Its steps are called with `yield*`. */
export class ChunkReader {
  /** How many bytes have been consumed. */
  position = 0;
  #buffered: Uint8Array = EMPTY;
  #ended = false;
  readonly #chunks: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;

  constructor(chunks: Iterator<Uint8Array> | AsyncIterator<Uint8Array>) {
    this.#chunks = chunks;
  }

  /** What has arrived and is unconsumed. @internal */
  get buffered(): Uint8Array {
    return this.#buffered;
  }

  /** Puts back the bytes that were consumed last. @internal */
  unread(parts: readonly Uint8Array[]): void {
    const { length } = this.#buffered;
    this.#buffered = concat([...parts, this.#buffered]);
    this.position -= this.#buffered.length - length;
  }

  /** All that has arrived and is unconsumed: at least `length` bytes, unless the input ends first. */
  *peek(length: number): Steps<Uint8Array> {
    if (this.#buffered.length >= length) return this.#buffered;
    const parts = this.#buffered.length > 0 ? [this.#buffered] : [];
    const keep = ({ done, value }: IteratorResult<Uint8Array>): void => {
      if (done) this.#ended = true;
      else held += parts[parts.push(value) - 1].length;
    };
    let held = this.#buffered.length;
    while (held < length && !this.#ended) {
      const next = this.#chunks.next();
      if ('then' in next) yield next.then(keep);
      else keep(next);
    }
    this.#buffered = inOnePiece(parts);
    return this.#buffered;
  }

  /** Consumes bytes that `peek` has shown. */
  skip(length: number): void {
    this.#buffered = this.#buffered.subarray(length);
    this.position += length;
  }

  /** Consumes exactly `length` bytes, or throws `TRUNCATED`. The result may be a view of the input. */
  *take(length: number): Steps<Uint8Array> {
    const bytes = yield* this.peek(length);
    if (bytes.length < length) throw new ZipError('TRUNCATED', 'The compressed data ends too soon');
    this.skip(length);
    return bytes.subarray(0, length);
  }
}

/** One direction of a codec, as steps over its input. */
export type Transform<Context> = (input: ChunkReader, context: Context) => Steps;

/** Makes a codec's `compress` or `decompress`. It obeys the signal, paces itself and ends the input's iterator. */
export function streaming<Context extends { readonly signal?: AbortSignal }>(
  transform: Transform<Context>,
): (input: AsyncIterable<Uint8Array>, context: Context) => AsyncIterable<Uint8Array> {
  return async function* (input, context) {
    const chunks = input[Symbol.asyncIterator]();
    try {
      context.signal?.throwIfAborted();
      yield* iterateAsync(transform(new ChunkReader(chunks), context), context.signal);
    } finally {
      await chunks.return?.();
    }
  };
}

/** Makes a codec's `compressSync` or `decompressSync`, of steps that wait for nothing but their input. */
export function streamingSync<Context extends { readonly signal?: AbortSignal }>(
  transform: Transform<Context>,
): (input: Iterable<Uint8Array>, context: Context) => Iterable<Uint8Array> {
  return function* (input, context) {
    const chunks = input[Symbol.iterator]();
    try {
      context.signal?.throwIfAborted();
      yield* iterateSync(transform(new ChunkReader(chunks), context), context.signal);
    } finally {
      chunks.return?.();
    }
  };
}
