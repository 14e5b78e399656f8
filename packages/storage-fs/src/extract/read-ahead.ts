// Reads the next small entries while earlier ones are written, which keeps the codec's threads busy.
import type { ContentOptions, Steps, ZipEntry } from '@zipwright/core';
import { type Awaitable, isPromise } from '../steps.js';
import { mayKeep } from './broken.js';
import { type Chunks, SMALL_ENTRY } from './extraction.js';
import type { ExtractEntryOptions } from './options.js';
import type { Directory, Placed } from './plan.js';

const MOST_BYTES = 8 << 20;
const MOST_ENTRIES = 128;

/** A reader or an editor, synchronous or not. */
export interface Archive extends Directory {
  bytes(entry: ZipEntry, options: ContentOptions): Awaitable<Uint8Array>;
  chunks(entry: ZipEntry, options: ContentOptions): Chunks;
}

export interface Reading extends Placed {
  /** Absent for all but small files. It gives `undefined` when one has to be streamed after all. */
  readonly whole: (() => Awaitable<Uint8Array | undefined>) | undefined;
}

function readWhole(
  archive: Archive,
  entry: ZipEntry,
  options: ExtractEntryOptions,
): Awaitable<Uint8Array | undefined> {
  const { password, signal, keepBroken } = options;
  let outgrown = false;
  // With the size check off, nothing else stops an entry that only claims to be small.
  const onProgress = ({ bytes }: { bytes: number }): void => {
    outgrown = bytes > entry.size;
    if (outgrown) throw new RangeError('The entry is larger than declared.');
  };
  const failed = (error: unknown): undefined => {
    if (!outgrown && !(keepBroken && mayKeep(error, entry))) throw error;
  };
  try {
    const bytes = archive.bytes(entry, { password, signal, onProgress });
    return isPromise(bytes) ? bytes.catch(failed) : bytes;
  } catch (error) {
    return failed(error);
  }
}

export class ReadAhead {
  readonly #queue: (Reading & { readonly weight: number })[] = [];
  /** Reads that have not ended, which include those of entries that were skipped or have failed. */
  readonly #running = new Set<Promise<unknown>>();
  readonly #small: number;
  #bytes = 0;
  #runningBytes = 0;

  /** Without `overlaps`, each entry is read only when its turn has come. */
  constructor(
    private readonly archive: Archive,
    private readonly entries: Iterator<Placed>,
    private readonly overlaps: boolean,
    private readonly options: ExtractEntryOptions,
  ) {
    this.#small = Math.min(SMALL_ENTRY, archive.limits.readSize);
  }

  /** Gives the entries in order. */
  next(): Reading | undefined {
    const most = this.overlaps ? MOST_ENTRIES : 1;
    // Refilling in bursts lets the reader and the codec take neighbours together.
    if (this.#queue.length <= most / 2 && this.#bytes <= MOST_BYTES / 2) {
      while (this.#queue.length < most && this.#bytes <= MOST_BYTES && this.#take());
    }
    const reading = this.#queue.shift();
    this.#bytes -= reading?.weight ?? 0;
    return reading;
  }

  /** Skipped entries are not waited for, so reads could pile up behind them. */
  get isCrowded(): boolean {
    return this.#running.size > 2 * MOST_ENTRIES || this.#runningBytes > 2 * MOST_BYTES;
  }

  /** Waits for the reads that nobody will ask for, so that the caller may close the archive at once. */
  *settle(): Steps {
    if (this.#running.size > 0) yield Promise.allSettled(this.#running);
  }

  #take(): boolean {
    const { done, value } = this.entries.next();
    if (done) return false;
    const { entry, relative } = value;
    const size = Math.max(entry.size, entry.compressedSize);
    const isSmall = entry.type === 'file' && size <= this.#small;
    const read = (): Awaitable<Uint8Array | undefined> => readWhole(this.archive, entry, this.options);
    if (isSmall && this.overlaps) {
      const reading = Promise.resolve(read());
      // A failure counts when the entry's turn comes, and not at all if it is skipped.
      const forget = (): void => {
        this.#running.delete(reading);
        this.#runningBytes -= size;
      };
      this.#runningBytes += size;
      this.#running.add(reading);
      reading.then(forget, forget);
      this.#queue.push({ entry, relative, whole: () => reading, weight: size });
      this.#bytes += size;
    } else this.#queue.push({ entry, relative, whole: isSmall ? read : undefined, weight: 0 });
    return true;
  }
}
