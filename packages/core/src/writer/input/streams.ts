// Web streams, Node streams and iterables as one kind of iterator, which gives all of their bytes or fails.

import { ignore } from '../../base/abort.js';
import { asBytes, concat } from '../../base/bytes.js';
import { encodeUtf8 } from '../../base/utf8.js';

/** Any of the three. */
export type Stream = ReadableStream<unknown> | AsyncIterable<unknown> | Iterable<unknown>;

/** The parts of a Node `Readable` that matter here. */
interface NodeReadable {
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
  readonly httpVersion?: string;
  readonly method?: string | null;
  on?(event: 'error', listener: () => void): unknown;
  prependListener(event: 'data', listener: (chunk: { length?: number }) => void): unknown;
  resume(): unknown;
  destroy?(): unknown;
}

/** Streams that have been opened here. A Node stream or a generator would silently be empty the second time. */
const opened = /* @__PURE__ */ new WeakSet<object>();
/** How much each Node stream has given out, to anyone, since it was passed in. */
const given = /* @__PURE__ */ new WeakMap<object, number>();

function alreadyRead(): TypeError {
  return new TypeError('The input stream has been read by something else, or has been used already');
}

function isDrained(stream: object): boolean {
  const { readableEnded, readableDidRead } = stream as NodeReadable;
  return !!readableEnded && !!readableDidRead;
}

/** Destroying one would destroy its socket, and with it the server's chance to answer. */
function isUpload(stream: object): boolean {
  const { httpVersion, method } = stream as NodeReadable;
  return !!httpVersion && !!method;
}

export function isStream(value: object): value is Stream {
  return 'getReader' in value || Symbol.asyncIterator in value || Symbol.iterator in value;
}

/** Watches a stream from the moment that it is passed in, since it may wait long for its turn. */
export function watchStream(stream: Stream): void {
  const node = stream as unknown as NodeReadable;
  // A Node stream that fails while it waits would otherwise end the process.
  node.on?.('error', ignore);
  if (isDrained(stream)) throw alreadyRead();
  if (node.readableDidRead === undefined || opened.has(stream)) return;
  // Unlike `on`, this does not start the flow.
  if (!given.has(stream)) {
    node.prependListener('data', (chunk) =>
      given.set(stream, (given.get(stream) ?? 0) + (chunk.length ?? 0)),
    );
  }
  given.set(stream, 0);
}

/** Ends a stream that will not be read any further. The rest of an upload is thrown away as it arrives. */
export function releaseStream(stream: Stream): void {
  const node = stream as unknown as NodeReadable;
  if (isUpload(stream)) node.resume();
  else if (!('getReader' in stream)) node.destroy?.();
  else if (!stream.locked) stream.cancel().catch(ignore);
}

/** Through a reader: Safari cannot iterate a stream, and only `cancel` ends a read that is waiting. */
function iterateWeb(stream: ReadableStream<unknown>): AsyncIterator<unknown> {
  const reader = stream.getReader();
  let isFirst = true;
  let isClosed = false;
  reader.closed.then(() => (isClosed = true), ignore);
  return {
    async next() {
      // The await lets the news of a stream that was closed from the start arrive.
      if (isFirst && (await Promise.resolve().then(() => isClosed)) && typeof Response === 'function') {
        reader.releaseLock();
        try {
          // Only a Response can tell an empty stream from one that has been read.
          new Response(stream);
        } catch {
          throw alreadyRead();
        }
        return { done: true, value: undefined };
      }
      isFirst = false;
      return reader.read() as Promise<IteratorResult<unknown>>;
    },
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

/** Takes the chunks of one stream. Each is a copy, because a producer may fill the same buffer again. */
export class StreamChunks {
  readonly #stream: Stream;
  readonly #iterator: AsyncIterator<unknown> | Iterator<unknown>;
  #taken = 0;
  /** The first half of a surrogate pair that ended a chunk of text. */
  #half = '';
  ended = false;

  constructor(stream: Stream) {
    if (opened.has(stream) || isDrained(stream)) throw alreadyRead();
    if ('pipe' in stream || 'next' in stream) opened.add(stream);
    this.#stream = stream;
    const { [Symbol.asyncIterator]: iterateAsync } = stream as Partial<AsyncIterable<unknown>>;
    this.#iterator =
      'getReader' in stream
        ? iterateWeb(stream)
        : (iterateAsync?.call(stream) ?? (stream as Iterable<unknown>)[Symbol.iterator]());
  }

  /** The next chunk, which may be empty. After the last, `ended` is set. */
  next(): Uint8Array | Promise<Uint8Array> {
    const result = this.#iterator.next();
    return 'then' in result ? result.then((each) => this.#toBytes(each)) : this.#toBytes(result);
  }

  /** Nothing is awaited: a generator that is stuck in a read would never answer. */
  close(): void {
    if (this.ended) return;
    this.ended = true;
    if (isUpload(this.#stream)) return void this.#discard().catch(ignore);
    Promise.resolve(this.#iterator.return?.()).catch(ignore);
    releaseStream(this.#stream);
  }

  async #discard(): Promise<void> {
    while (!(await this.#iterator.next()).done);
  }

  #toBytes({ done, value }: IteratorResult<unknown>): Uint8Array {
    const half = this.#half;
    this.#half = '';
    if (done) {
      this.ended = true;
      if (this.#taken < (given.get(this.#stream) ?? 0)) throw alreadyRead();
      return encodeUtf8(half);
    }
    this.#taken += (value as { length?: number } | undefined)?.length ?? 0;
    if (typeof value === 'string') {
      const text = half + value;
      if (/[\ud800-\udbff]/.test(text.slice(-1))) this.#half = text.slice(-1);
      return encodeUtf8(this.#half ? text.slice(0, -1) : text);
    }
    const bytes = asBytes(value);
    if (!bytes) throw new TypeError('An input must yield bytes or text');
    return half ? concat([encodeUtf8(half), bytes]) : new Uint8Array(bytes);
  }
}
