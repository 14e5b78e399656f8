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

/** `buffer`, which has that length, is used if the source can read into it. */
export function readExact(
  source: AnySource,
  offset: number,
  length: number,
  buffer?: Uint8Array,
): Awaitable<Uint8Array> {
  const check = (result: Uint8Array | number): Uint8Array => {
    const bytes = typeof result === 'number' ? (buffer as Uint8Array).subarray(0, result) : result;
    if (bytes.length >= length) return bytes;
    throw new ZipError('TRUNCATED', 'The data ends too soon', { expected: length, actual: bytes.length });
  };
  const isInside = length > 0 && offset >= 0 && offset + length <= source.size;
  const result = isInside
    ? io(() => (buffer && source.readInto?.(offset, buffer)) ?? source.read(offset, length))
    : EMPTY;
  return isPromise<Uint8Array | number>(result) ? result.then(check) : check(result);
}

/** A ring is memory for three chunks: one being read, one in use, and the one before that. */
export const RING_CHUNKS = 3;

/**
 * Puts out a range in order. It reads one chunk ahead, so that the storage works while the consumer does. With a
 * `ring`, a chunk lasts only until the second one after it is asked for.
 */
export function* readRange(source: AnySource, start: number, end: number, ring?: Uint8Array): Steps {
  const step = ring ? ring.length / RING_CHUNKS : CHUNK_SIZE;
  const request = (at: number): Awaitable<Uint8Array> | undefined => {
    const length = Math.min(step, end - at);
    const buffer = ring?.subarray((at - start) % ring.length).subarray(0, length);
    const read = length > 0 ? readExact(source, at, length, buffer) : undefined;
    if (isPromise(read)) read.catch(ignore);
    return read;
  };
  for (let at = start, next = request(at); next; ) {
    const chunk = yield* wait(next);
    at += step;
    next = request(at);
    yield chunk;
  }
}

export function bytesSource(bytes: Uint8Array): SyncSource {
  return { size: bytes.length, read: (at, length) => bytes.subarray(at, at + length), close: ignore };
}
