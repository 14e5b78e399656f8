// An input, opened.

import { unlessAborted } from '../../base/abort.js';
import { asBytes, CHUNK_SIZE, concat } from '../../base/bytes.js';
import { type AnySource, bytesSource, discard, readExact, readRange } from '../../base/source.js';
import { type Awaitable, acquire, notSynchronous, type Steps, wait } from '../../base/steps.js';
import { encodeUtf8 } from '../../base/utf8.js';
import { ZipError } from '../../errors.js';
import type { Storage } from '../../plugins/storage.js';
import { streamedBlob } from './blob-stream.js';
import {
  acceptInput,
  checkInput,
  dateOf,
  type EntryData,
  type EntryInput,
  isBlob,
  isResponse,
  releaseInput,
  type SyncEntryInput,
} from './input.js';
import { isStream, type Stream, StreamChunks } from './streams.js';

const MOST_FETCHED_WHOLE = 0x800000;

export interface Content {
  /** All of it, when that was in memory from the start. It may be the caller's own buffer. */
  readonly bytes?: Uint8Array;
  /** The date of a `File`. */
  readonly mtime?: Date;
  /** Whether `chunks` may be called more than once, whatever the content's length. */
  readonly repeatable: boolean;
  /** Random access to the content or, for a stream that is longer than `limit`, to its start. */
  peek(limit: number): Steps<{ source: AnySource; complete: boolean }>;
  /** Puts out chunks that nobody will change, unless they are read into the `ring`. */
  chunks(ring?: () => Uint8Array): Steps;
  close(): Awaitable<void>;
}

class SourceContent implements Content {
  readonly repeatable = true;

  constructor(
    private readonly source: AnySource,
    readonly mtime?: Date,
  ) {}

  // biome-ignore lint/correctness/useYield: there is nothing to wait for.
  *peek(): Steps<{ source: AnySource; complete: boolean }> {
    return { source: this.source, complete: true };
  }

  chunks(ring?: () => Uint8Array): Steps {
    const { source } = this;
    return readRange(source, 0, source.size, source.readInto && ring?.());
  }

  close(): Awaitable<void> {
    return this.source.close();
  }
}

class BytesContent extends SourceContent {
  constructor(readonly bytes: Uint8Array) {
    super(bytesSource(bytes));
  }

  /** Copies, because the storage may keep them and the caller may reuse its buffer. */
  override *chunks(): Steps {
    for (let at = 0; at < this.bytes.length; at += CHUNK_SIZE)
      yield new Uint8Array(this.bytes.subarray(at, at + CHUNK_SIZE));
  }
}

class StreamContent implements Content {
  readonly repeatable = false;
  readonly #stream: StreamChunks;
  #ahead: Uint8Array[] = [];
  #held = 0;

  constructor(stream: Stream) {
    this.#stream = new StreamChunks(stream);
  }

  *peek(limit: number): Steps<{ source: AnySource; complete: boolean }> {
    while (!this.#stream.ended && this.#held <= limit) yield* this.#pull();
    if (this.#ahead.length !== 1) this.#ahead = [concat(this.#ahead)];
    return { source: bytesSource(this.#ahead[0]), complete: this.#stream.ended };
  }

  *chunks(): Steps {
    while (this.#ahead.length || !this.#stream.ended) {
      if (this.#ahead.length === 0) yield* this.#pull();
      for (const chunk of this.#ahead.splice(0)) {
        for (let at = 0; at < chunk.length; at += CHUNK_SIZE) yield chunk.subarray(at, at + CHUNK_SIZE);
      }
    }
  }

  close(): void {
    this.#stream.close();
  }

  *#pull(): Steps {
    yield;
    const chunk = yield* wait(this.#stream.next());
    if (chunk.length) this.#ahead.push(chunk);
    this.#held += chunk.length;
  }
}

/** In Firefox a `Request` has content, but no `body`. */
async function* wholeBody(response: Response): AsyncGenerator<Uint8Array> {
  if (response.body !== null) yield new Uint8Array(await response.arrayBuffer());
}

/** An error page must not pass for the content. */
function bodyOf(response: Response): Stream {
  if (response.bodyUsed) throw new TypeError('The body of the Response has been read already');
  if (response.ok !== false) return response.body ?? wholeBody(response);
  releaseInput(response);
  throw new ZipError('IO_ERROR', `The response has status ${response.status}`, { actual: response.status });
}

/** What an input is once it is no function, text or bare buffer. */
type OpenInput = Uint8Array | Exclude<EntryInput | SyncEntryInput, string | ArrayBuffer | (() => unknown)>;

/** How an input is opened. */
interface Opening {
  readonly isSync: boolean;
  /** For an input that is a storage. */
  readonly signal?: AbortSignal;
}

function bytesOf(data: unknown): Uint8Array | undefined {
  return typeof data === 'string' ? encodeUtf8(data) : asBytes(data);
}

/** Calls an input that is a function, and encodes text. So content that is at hand comes as bytes, with no steps. */
export function openInput(input: EntryInput | SyncEntryInput): OpenInput {
  const given = typeof input === 'function' ? input() : input;
  if (typeof input === 'function') acceptInput(given);
  return bytesOf(given) ?? (given as OpenInput);
}

export function* openContent(input: OpenInput, { isSync, signal }: Opening): Steps<Content> {
  const data = yield* acquire(input as Awaitable<EntryData>, releaseInput);
  if (data !== input) checkInput(data);
  const bytes = bytesOf(data);
  if (bytes) return new BytesContent(bytes);
  if (isResponse(data as object)) return new StreamContent(bodyOf(data as Response));
  if (isStream(data as object)) return new StreamContent(data as Stream);
  if (isBlob(data as object)) return new SourceContent(streamedBlob(data as Blob), dateOf(data));
  const storage = data as Storage;
  const source = isSync
    ? storage.openSync?.({ signal })
    : yield* acquire(storage.open({ signal }), (late) => late.close());
  if (!source) throw notSynchronous('The input has no openSync');
  if (!('isRemote' in source && source.isRemote && source.size <= MOST_FETCHED_WHOLE))
    return new SourceContent(source);
  // Now, while earlier entries are written, and once for all samples and passes.
  try {
    return new SourceContent(
      bytesSource(yield* wait(unlessAborted(readExact(source, 0, source.size), signal))),
    );
  } finally {
    yield* discard(source);
  }
}
