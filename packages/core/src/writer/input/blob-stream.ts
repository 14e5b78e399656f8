// Reading a large Blob from start to end, through memory that is used again. In Chromium that is much faster
// than a new array for each piece.
import { ignore } from '../../base/abort.js';
import { blobSource } from '../../base/blob.js';
import { ZipError } from '../../errors.js';
import type { Source } from '../../plugins/storage.js';

/** Some runtimes buffer all of a Blob's stream, so each covers only this much. */
const STREAM_LENGTH = 0x800000;
const PIECE_LENGTH = 0x40000;

/** Not every runtime's stream can fill the reader's own buffer. */
function openAt(blob: Blob, offset: number, length: number): ReadableStreamBYOBReader | undefined {
  try {
    return blob
      .slice(offset, offset + length)
      .stream()
      .getReader({ mode: 'byob' });
  } catch {
    return;
  }
}

/** A `File` stands for one state of its file. Once that has passed, Chromium cannot read it, Firefox aborts, and WebKit finds none. */
function explain(cause: Error): never {
  if (!/^(NotReadable|Abort|NotFound)Error$/.test(cause?.name)) throw cause;
  throw new ZipError('SOURCE_CHANGED', 'The input has changed, or can no longer be read', { cause });
}

/** A Blob as a source with `readInto`, whose calls must not overlap. */
export function streamedBlob(blob: Blob): Source {
  const source = blobSource(blob);
  let reader: ReadableStreamBYOBReader | undefined;
  let canStream: boolean | undefined;
  let position = 0;
  let end = 0;
  // A read takes its buffer over, so the caller's own cannot be passed.
  let piece: ArrayBuffer | undefined;
  const stop = (): void => void reader?.cancel().catch(ignore);

  async function next(offset: number, most: number): Promise<Uint8Array> {
    // WebKit's cannot, but loads all of a stream that is merely made. So the trial is on an empty one.
    canStream ??= !!openAt(blob, 0, 0);
    if (canStream && (offset !== position || offset === end)) {
      stop();
      reader = openAt(blob, offset, STREAM_LENGTH);
      [position, end] = [offset, offset + STREAM_LENGTH];
    }
    if (!reader) return source.read(offset, most);
    piece ??= new ArrayBuffer(PIECE_LENGTH);
    const { value = new Uint8Array() } = await reader.read(
      new Uint8Array(piece, 0, Math.min(most, PIECE_LENGTH)),
    );
    piece = value.buffer;
    position += value.length;
    return value;
  }

  return {
    size: source.size,
    read: (offset, length) => source.read(offset, length).catch(explain),
    async readInto(offset, buffer) {
      let filled = 0;
      for (let count = -1; count !== 0 && filled < buffer.length; filled += count) {
        const bytes = await next(offset + filled, buffer.length - filled).catch(explain);
        buffer.set(bytes, filled);
        count = bytes.length;
      }
      return filled;
    },
    close() {
      stop();
      return source.close();
    },
  };
}
