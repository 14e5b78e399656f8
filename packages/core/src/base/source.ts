import { toZipError, ZipError } from '../errors.js';
import type { Source, SyncSource } from '../plugins/storage.js';
import { ignore } from './abort.js';
import { CHUNK_SIZE, EMPTY } from './bytes.js';
import { type Awaitable, isPromise, type Steps, wait } from './steps.js';

/** The source of either API. */
export type AnySource = Source | SyncSource;

/** Makes a call into a storage, and gives its failure, thrown or promised, the shape of a `ZipError`. */
export function io<T>(call: () => T, signal?: AbortSignal): T {
  const fail = (error: unknown): never => {
    signal?.throwIfAborted();
    throw toZipError(error, 'IO_ERROR');
  };
  try {
    const result = call();
    return isPromise(result) ? (result.then(undefined, fail) as T) : result;
  } catch (error) {
    return fail(error);
  }
}

/** Closes a source whose job has failed, or is done with it. Nothing could be done about a failure here. */
export function* discard(source: Pick<AnySource, 'close'>): Steps {
  try {
    yield* wait(source.close());
  } catch {}
}

export function readExact(source: AnySource, offset: number, length: number): Awaitable<Uint8Array> {
  const check = (bytes: Uint8Array): Uint8Array => {
    if (bytes.length >= length) return bytes;
    throw new ZipError('TRUNCATED', 'The data ends too soon', { expected: length, actual: bytes.length });
  };
  const isInside = length > 0 && offset >= 0 && offset + length <= source.size;
  const bytes = isInside ? io(() => source.read(offset, length)) : EMPTY;
  return isPromise(bytes) ? bytes.then(check) : check(bytes);
}

/** Puts out a range in order. It reads one chunk ahead, so that the storage works while the consumer does. */
export function* readRange(source: AnySource, start: number, end: number): Steps {
  const request = (at: number): Awaitable<Uint8Array> | undefined => {
    const read = at < end ? readExact(source, at, Math.min(CHUNK_SIZE, end - at)) : undefined;
    if (isPromise(read)) read.catch(ignore);
    return read;
  };
  for (let at = start, next = request(at); next; ) {
    const chunk = yield* wait(next);
    at += CHUNK_SIZE;
    next = request(at);
    yield chunk;
  }
}

export function bytesSource(bytes: Uint8Array): SyncSource {
  return { size: bytes.length, read: (at, length) => bytes.subarray(at, at + length), close: ignore };
}
