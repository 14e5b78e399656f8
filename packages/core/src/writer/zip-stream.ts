import { toStream } from '../base/chunks.js';
import { disconnected } from '../errors.js';
import type { WriterOptions } from './options.js';
import { ZipWriter } from './writer.js';

/**
 * An archive as a stream, for a download or an upload. `fill` adds the entries, at the pace of the
 * consumer. Its failure becomes the stream's, and cancelling the stream aborts the writer.
 */
export function zipStream(
  fill: (writer: ZipWriter) => unknown,
  options?: WriterOptions,
): ReadableStream<Uint8Array> {
  let controller: TransformStreamDefaultController<Uint8Array>;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(given) {
      controller = given;
    },
  });
  const reader = readable.getReader();
  const run = async (): Promise<void> => {
    const writer = await ZipWriter.create(writable, options);
    try {
      await fill(writer);
      await writer.close();
    } catch (error) {
      await writer.abort(error);
      throw error;
    }
  };
  run().catch((error) => controller.error(error));
  return toStream({
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    // Whatever reason a server gives for cancelling, it means that the client has gone.
    return: (reason) => reader.cancel(disconnected(reason)).then(() => ({ done: true, value: undefined })),
  });
}
