import { type WriterOptions, ZipWriter } from './writer.js';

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
  return readable;
}
