import { type Codec, ZipError } from '@zipwright/core';

// A browser inflates all that it is given at once, so this bounds what a bomb can queue to 16 MiB.
const WRITE_SIZE = 16384;

type Direction = 'CompressionStream' | 'DecompressionStream';

function open(direction: Direction): CompressionStream {
  try {
    return new globalThis[direction]('deflate-raw');
  } catch (cause) {
    const message = `This runtime has no ${direction} for 'deflate-raw'. Use @zipwright/codec-deflate without /web.`;
    throw new ZipError('UNSUPPORTED_METHOD', message, { cause });
  }
}

async function* through(
  input: AsyncIterable<Uint8Array>,
  direction: Direction,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const { readable, writable } = open(direction);
  const reader = readable.getReader();
  const writer = writable.getWriter();
  const ignore = (): void => {};
  // Node wraps the reason of an aborted stream, so the input's own error is kept here.
  let failure: unknown;
  (async () => {
    for await (const chunk of input) {
      for (let at = 0; at < chunk.length; at += WRITE_SIZE) {
        await writer.write(chunk.slice(at, at + WRITE_SIZE));
      }
    }
    await writer.close();
  })().catch((error) => {
    failure = error;
    writer.abort(error).catch(ignore);
  });
  try {
    for (;;) {
      const { done, value } = await reader.read();
      signal?.throwIfAborted();
      if (done) return;
      yield value;
    }
  } catch (error) {
    throw failure ?? error;
  } finally {
    await reader.cancel().catch(ignore);
  }
}

/**
 * Deflate (method 8) on the platform's `CompressionStream`, for the smallest bundle.
 *
 * @remarks
 * The platform offers no level and no options, so both are ignored. Browsers refuse bytes that
 * follow the end of the deflate stream.
 */
export function deflate(): Codec {
  return {
    method: 8,
    name: 'deflate',
    compress: (input, { signal }) => through(input, 'CompressionStream', signal),
    decompress: (input, { signal }) => through(input, 'DecompressionStream', signal),
  };
}
