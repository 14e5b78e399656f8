import type { Source } from '../plugins/storage.js';
import { CHUNK_SIZE } from './bytes.js';

/** Each read of a Blob is a round trip to the browser's own process, which costs as much as this many bytes. */
const LEAST_READ = 0x10000;

function bytesOf(blob: Blob): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === 'function') return blob.arrayBuffer();
  // jsdom's Blob lacks that, and its FileReader waits for a timer that a test may have faked.
  const [inner] = Object.getOwnPropertySymbols(blob).map(
    (key) => Reflect.get(blob, key) as { _buffer?: Uint8Array },
  );
  if (inner?._buffer) return Promise.resolve(new Uint8Array(inner._buffer).buffer);
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as ArrayBuffer);
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}

/** A `Blob` or `File` as a source, for a storage's `open`. It merges neighbouring small reads into one. */
export function blobSource(blob: Blob): Source {
  let start = 0;
  let end = 0;
  let window: Promise<ArrayBuffer> | undefined;
  return {
    size: blob.size,
    async read(offset, length) {
      if (!window || offset < start || offset + length > end) {
        // The window doubles for as long as each read goes on from the one before.
        const ahead = offset >= start && offset <= end ? Math.min(2 * (end - start), 4 * CHUNK_SIZE) : 0;
        start = offset;
        end = offset + Math.max(length, ahead, LEAST_READ);
        window = bytesOf(blob.slice(start, end));
      }
      const from = offset - start;
      try {
        return new Uint8Array(await window).subarray(from, from + length);
      } catch (error) {
        window = undefined;
        throw error;
      }
    },
    async close() {
      window = undefined;
    },
  };
}
