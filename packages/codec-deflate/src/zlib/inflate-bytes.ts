import { constants, inflateRaw, inflateRawSync } from 'node:zlib';
import { type DecompressContext, ZipError } from '@zipwright/core';

/** Below this output size, the trip to the thread pool costs the main thread about as much as inflating. */
const SMALL = 64 * 1024;

/** A plain array whose buffer holds nothing else: small results of zlib lie in `Buffer`'s shared pool. */
function unshared(output: Uint8Array): Uint8Array {
  if (output.buffer.byteLength !== output.length + 1) return new Uint8Array(output);
  return new Uint8Array(output.buffer).fill(0, output.length).subarray(0, output.length);
}

function explain(error: unknown, size: number): unknown {
  if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') return error;
  return new ZipError(
    'SIZE_MISMATCH',
    `The data is longer than the ${size} bytes that the archive declares.`,
    {
      expected: size,
    },
  );
}

export function inflateBytes(
  input: Uint8Array,
  { size, threads, signal }: DecompressContext & { readonly size: number },
): Uint8Array | Promise<Uint8Array> {
  signal?.throwIfAborted();
  // With a spare byte the buffer never fills, which would cost a second buffer and a second call.
  const options = { chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK), maxOutputLength: size || 1 };
  if (size < SMALL || threads === 1) {
    try {
      return unshared(inflateRawSync(input, options));
    } catch (error) {
      throw explain(error, size);
    }
  }
  return new Promise((resolve, reject) => {
    inflateRaw(input, options, (error, output) =>
      error ? reject(explain(error, size)) : resolve(unshared(output)),
    );
  });
}
