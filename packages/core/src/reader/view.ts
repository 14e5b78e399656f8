import { toStream } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { iterateAsync, type Steps, startSteps } from '../base/steps.js';
import { decodeContent } from '../base/utf8.js';
import type { ZipEntry } from '../entry/entry.js';
import { parseFields } from '../format/extra-fields.js';
import { parseLocal } from '../format/local-header.js';
import type { ExtraField } from '../plugins/extension.js';
import { ZipCatalog } from './catalog.js';
import { type ReadOptions, readBytes, readChunks, readThrough } from './content.js';
import type { Snapshot } from './snapshot.js';

/** The reading side of a {@link ZipReader} or {@link ZipEditor}. Any number of reads may run at once. */
export abstract class ZipView extends ZipCatalog {
  /** An entry's content in a new buffer, once it has passed every check. */
  bytes(entry: string | ZipEntry, options: ReadOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
    return this.#read(entry, options, readBytes);
  }

  /** An entry's content as UTF-8 text, without a byte-order mark. */
  async text(entry: string | ZipEntry, options?: ReadOptions): Promise<string> {
    return decodeContent(await this.bytes(entry, options));
  }

  /**
   * An entry's content as a stream, in bounded memory. Only its end without an error proves the
   * content right; the last chunk is held back until then.
   */
  stream(entry: string | ZipEntry, options: ReadOptions = {}): ReadableStream<Uint8Array> {
    const steps = readChunks(this.snapshot, this.resolve(entry), options);
    return toStream(iterateAsync(steps, this.startRead(options)), this.snapshot.use());
  }

  /** The same as an iterator, which costs less than a stream. */
  async *chunks(entry: string | ZipEntry, options: ReadOptions = {}): AsyncIterableIterator<Uint8Array> {
    const release = this.snapshot.use();
    try {
      yield* iterateAsync(readChunks(this.snapshot, this.resolve(entry), options), this.startRead(options));
    } finally {
      release();
    }
  }

  /** Reads content into the caller's buffer, and gives its length. After a failure the buffer is zeroed. */
  readInto(entry: string | ZipEntry, buffer: Uint8Array, options: ReadOptions = {}): Promise<number> {
    return this.#read(entry, options, function* (snapshot, found) {
      if (buffer?.BYTES_PER_ELEMENT !== 1) throw new TypeError('The buffer must be a Uint8Array');
      let length = 0;
      try {
        yield* readThrough(snapshot, found, options, (chunk) => {
          if (length + chunk.length > buffer.length)
            throw new RangeError(`${found.name} does not fit the buffer`);
          buffer.set(chunk, length);
          length += chunk.length;
        });
        return length;
      } catch (error) {
        buffer.fill(0, 0, length);
        throw error;
      }
    });
  }

  /** The extra fields of an entry's local header. */
  localExtraFields(entry: string | ZipEntry): Promise<ExtraField[]> {
    return this.#read(entry, {}, function* (snapshot, found) {
      const { head } = yield* snapshot.locate(found, false);
      return parseFields(new Uint8Array(parseLocal(head).extra));
    });
  }

  /** Releases the storage. Reads still in progress fail. */
  abstract close(): Promise<void>;

  async #read<T>(
    entry: string | ZipEntry,
    options: ReadOptions,
    read: (snapshot: Snapshot, entry: ZipEntry, options: ReadOptions) => Steps<T>,
  ): Promise<T> {
    const { snapshot } = this;
    const found = this.resolve(entry);
    const signal = this.startRead(options);
    const release = snapshot.use();
    try {
      // Here rather than in the steps, because a read that waits in a crowd then holds a third of the memory.
      const turn = pace();
      if (turn) await turn;
      return await startSteps(read(snapshot, found, options), signal);
    } finally {
      release();
    }
  }
}
