import { ignore } from './abort.js';
import { type Allocate, copyOf, inOnePiece, inOwnBuffer } from './bytes.js';
import { type Chunks, nextChunk, type Steps, wait } from './steps.js';

/** Turns steps into the kind of chunks that the API in use can take: `iterateSync` or `iterateAsync`. */
export type Iterate = (steps: Steps, signal?: AbortSignal) => Chunks;

export function iteratorOf(chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Chunks {
  return Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
}

/** A view of `chunks` for a codec of the matching API. The codec cannot end it, so its owner can read on. */
export function lend(chunks: Chunks): Iterable<Uint8Array> & AsyncIterable<Uint8Array> {
  const open = (): never => ({ next: () => chunks.next() }) as never;
  return { [Symbol.iterator]: open, [Symbol.asyncIterator]: open };
}

export function* only(bytes: Uint8Array): Steps {
  yield bytes;
}

/** Shows each chunk to `see`, and puts out what that gives. However it ends, it ends `chunks`. */
export function* mapChunks(chunks: Chunks, see: (chunk: Uint8Array) => Uint8Array | undefined): Steps {
  try {
    for (let chunk = yield* nextChunk(chunks); chunk; chunk = yield* nextChunk(chunks)) yield see(chunk);
  } finally {
    yield* wait(chunks.return?.());
  }
}

/** The same for chunks that are only looked at. */
export function eachChunk(chunks: Chunks, see?: (chunk: Uint8Array) => unknown): Steps {
  return mapChunks(chunks, (chunk) => void see?.(chunk));
}

export function* collect(chunks: Chunks): Steps<Uint8Array> {
  const parts: Uint8Array[] = [];
  yield* eachChunk(chunks, (chunk) => parts.push(chunk));
  return inOnePiece(parts);
}

/** For bytes that cross between a storage and a caller, either of which may change its own. */
export function copies(chunks: Chunks, allocate?: Allocate): Steps {
  return mapChunks(chunks, (chunk) => copyOf(chunk, allocate));
}

/** A stream that reads nothing ahead. `onEnd` runs however it ends. */
export function toStream(chunks: AsyncIterator<Uint8Array>, onEnd?: () => void): ReadableStream<Uint8Array> {
  let isPulling = false;
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          isPulling = true;
          const { done, value } = await chunks.next();
          isPulling = false;
          if (!done) return controller.enqueue(value);
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        onEnd?.();
      },
      async cancel(reason) {
        const ending = Promise.resolve(chunks.return?.(reason)).finally(onEnd);
        // A generator ends only after its read in flight, and that may have stalled.
        if (isPulling) ending.catch(ignore);
        else await ending;
      },
    },
    { highWaterMark: 0 },
  );
}

/** Puts out a range of the bytes. With `readAll` it goes on to their end, where they may yet fail a check. */
export function* sliceChunks(chunks: Chunks, start: number, end: number, readAll: boolean): Steps {
  try {
    for (let at = 0, chunk = yield* nextChunk(chunks); chunk; chunk = yield* nextChunk(chunks)) {
      yield inOwnBuffer(chunk.subarray(Math.max(start - at, 0), Math.max(end - at, 0)));
      at += chunk.length;
      if (at >= end && !readAll) return;
    }
  } finally {
    yield* wait(chunks.return?.());
  }
}
