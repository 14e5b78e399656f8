import { toZipError, ZipError } from '../errors.js';
import type { Source } from '../plugins/storage.js';
import { CHUNK_SIZE, EMPTY } from './bytes.js';
import { ignore } from './chunks.js';

/** Runs a call into a storage, and gives its failure the shape of a `ZipError`. */
export async function io<T>(call: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  try {
    return await call();
  } catch (error) {
    signal?.throwIfAborted();
    throw toZipError(error, 'IO_ERROR');
  }
}

export async function readExact(source: Source, offset: number, length: number): Promise<Uint8Array> {
  let bytes = EMPTY;
  try {
    if (length > 0 && offset >= 0 && offset + length <= source.size)
      bytes = await source.read(offset, length);
  } catch (error) {
    throw toZipError(error, 'IO_ERROR');
  }
  if (bytes.length < length) {
    throw new ZipError('TRUNCATED', 'The data ends too soon', { expected: length, actual: bytes.length });
  }
  return bytes;
}

/** Reads a range in order, one chunk ahead, so that the storage works while the consumer does. */
export async function* readRange(source: Source, start: number, end: number): AsyncGenerator<Uint8Array> {
  const request = (at: number): Promise<Uint8Array> | undefined => {
    const read = at < end ? readExact(source, at, Math.min(CHUNK_SIZE, end - at)) : undefined;
    read?.catch(ignore);
    return read;
  };
  for (let at = start, next = request(at); next; ) {
    const chunk = await next;
    at += CHUNK_SIZE;
    next = request(at);
    yield chunk;
  }
}
