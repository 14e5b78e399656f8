import { constants, createInflateRaw, type InflateRaw, type ZlibOptions } from 'node:zlib';

/** Large, since zlib waits for the main thread after every chunk. */
const OUTPUT_SIZE = 2 * 1024 * 1024;

/** Writes chunks one at a time, until the input ends or zlib leaves some of a chunk unread. */
async function feed(input: AsyncIterable<Uint8Array>, engine: InflateRaw): Promise<void> {
  let offered = 0;
  for await (const chunk of input) {
    if (engine.destroyed) return;
    offered += chunk.length;
    await new Promise<void>((resolve) => {
      // After an error, zlib never calls back.
      engine.once('close', resolve);
      engine.write(chunk, () => {
        engine.off('close', resolve);
        resolve();
      });
    });
    if (engine.destroyed) return;
    if (engine.bytesWritten < offered) break;
  }
  engine.end();
}

export async function* inflateStream(
  input: AsyncIterable<Uint8Array>,
  size: number,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  signal?.throwIfAborted();
  const chunkSize = Math.min(Math.max(size + 1, constants.Z_DEFAULT_CHUNK), OUTPUT_SIZE);
  const engine = createInflateRaw({ chunkSize } satisfies ZlibOptions);
  const ready: Uint8Array[] = [];
  let waiting = 0;
  let ended = false;
  let failure: { error: unknown } | undefined;
  let wake = (): void => {};
  const fail = (error: unknown): void => {
    failure ??= { error };
    wake();
  };
  const abort = (): void => fail(signal?.reason);

  // zlib starts on its next chunk as soon as it has delivered one, and is paused only once the
  // consumer falls behind. Reading the stream instead would copy chunks to join them.
  engine.on('data', (chunk: Uint8Array) => {
    ready.push(chunk);
    waiting += chunk.length;
    if (waiting > 2 * OUTPUT_SIZE) engine.pause();
    wake();
  });
  engine.on('end', () => {
    ended = true;
    wake();
  });
  engine.on('error', fail);
  signal?.addEventListener('abort', abort);
  const feeding = feed(input, engine).catch(fail);

  try {
    for (;;) {
      signal?.throwIfAborted();
      const chunk = ready.shift();
      if (chunk) {
        waiting -= chunk.length;
        if (waiting <= OUTPUT_SIZE) engine.resume();
        yield chunk;
      } else if (failure) throw failure.error;
      else if (ended) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    signal?.removeEventListener('abort', abort);
    engine.destroy();
    // The caller may close the input's source next, so a read of ours must not be left in flight.
    if (!signal?.aborted) await feeding;
  }
}
