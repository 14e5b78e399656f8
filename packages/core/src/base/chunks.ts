import { concat } from './bytes.js';

export type Chunks = AsyncIterable<Uint8Array>;

export function ignore(): void {}

export async function* chunksOf(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

export async function collect(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return concat(parts);
}

export async function drain(chunks: Chunks): Promise<void> {
  for await (const _ of chunks);
}

/** For bytes that cross between a storage and a caller, either of which may change its own. */
export async function* copies(chunks: Chunks, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    yield new Uint8Array(chunk);
  }
}

/** A view of `iterator` that a consumer cannot end, so that its owner can read on afterwards. */
export function lend(iterator: AsyncIterator<Uint8Array>): Chunks {
  return { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
}

/** A stream that reads nothing ahead. `onEnd` runs however it ends. */
export function toStream(chunks: AsyncIterator<Uint8Array>, onEnd?: () => void): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const { done, value } = await chunks.next();
          if (!done) return controller.enqueue(value);
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        onEnd?.();
      },
      async cancel(reason) {
        await chunks.return?.(reason);
        onEnd?.();
      },
    },
    { highWaterMark: 0 },
  );
}
