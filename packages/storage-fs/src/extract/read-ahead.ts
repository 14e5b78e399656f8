// Reads small entries in batches, and the next batches while one is written.
import {
  type ContentOptions,
  readBatch,
  runSteps,
  type Steps,
  wait,
  type ZipCatalog,
  type ZipEntry,
} from '@zipwright/core';
import { type Awaitable, isPromise } from '../steps.js';
import { mayKeep } from './broken.js';
import { Arena } from './buffers.js';
import { type Chunks, SMALL_ENTRY } from './extraction.js';
import type { ExtractEntryOptions } from './options.js';
import type { Placed } from './plan.js';

const BATCH_ENTRIES = 128;
/** Enough to keep a remote storage, or a codec's threads, busy. */
const BATCHES_AHEAD = 4;
/** Batches that come faster than this are not read ahead, since the memory would cost more than the wait. */
const SLOW_BATCH_MS = 25;

/** A reader or an editor, synchronous or not. */
export interface Archive extends ZipCatalog {
  bytes(entry: ZipEntry, options: ContentOptions): Awaitable<Uint8Array>;
  chunks(entry: ZipEntry, options: ContentOptions): Chunks;
}

export interface Reading extends Placed {
  /** The verified content, where that is at hand. It lasts until the next batch is asked for. */
  bytes?: Uint8Array;
  /** The way to any other small file's content. It gives `undefined` when one has to be streamed after all. */
  whole?: () => Awaitable<Uint8Array | undefined>;
}

interface Batch {
  readonly readings: Reading[];
  readonly arena: Arena;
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
  readonly #ahead: Promise<Batch>[] = [];
  readonly #freeArenas: Arena[] = [];
  readonly #small: number;
  #slowBatches = 0;
  #current: Batch | undefined;
  /** The entry that starts the next batch. */
  #next: Placed | undefined;

  /** Without `overlaps`, nothing is read before its batch's turn has come. */
  constructor(
    private readonly archive: Archive,
    private readonly entries: Iterator<Placed, undefined>,
    private readonly overlaps: boolean,
    private readonly options: ExtractEntryOptions,
  ) {
    this.#small = Math.min(SMALL_ENTRY, archive.limits.readSize);
    this.#next = entries.next().value;
  }

  /** Gives the next entries in order, and none at the end. */
  *next(): Steps<Reading[]> {
    if (this.#current) this.#freeArenas.push(this.#current.arena);
    // The first batches are slow anyway, while the code warms up.
    while (this.overlaps && this.#slowBatches > 2 && this.#next && this.#ahead.length < BATCHES_AHEAD) {
      const batch = runSteps(this.#read());
      // A failure counts when the batch's turn comes.
      batch.catch(() => {});
      this.#ahead.push(batch);
    }
    const started = this.#ahead.shift();
    this.#current = yield* started ? wait(started) : this.#read();
    return this.#current.readings;
  }

  /** Waits for the reads that nobody will ask for, so that the caller may close the archive at once. */
  *settle(): Steps {
    if (this.#ahead.length > 0) yield Promise.allSettled(this.#ahead);
  }

  /** The next entries, and those of them that are small files. These fit an arena. */
  #take(): { readings: Reading[]; small: Reading[] } {
    const readings: Reading[] = [];
    const small: Reading[] = [];
    for (let room = SMALL_ENTRY; this.#next && readings.length < BATCH_ENTRIES; ) {
      const { entry, relative } = this.#next;
      const size = Math.max(entry.size, entry.compressedSize);
      const isSmall = entry.type === 'file' && size <= this.#small;
      if (isSmall && size > room) break;
      const reading = { entry, relative, bytes: undefined, whole: undefined };
      readings.push(reading);
      if (isSmall) {
        small.push(reading);
        room -= size;
      }
      this.#next = this.entries.next().value;
    }
    return { readings, small };
  }

  *#read(): Steps<Batch> {
    const start = performance.now();
    const { readings, small } = this.#take();
    const arena = this.#freeArenas.pop() ?? new Arena(SMALL_ENTRY);
    const entries = small.map(({ entry }) => entry);
    const contents = yield* readBatch(this.archive, entries, {
      allocate: arena.restart(),
      signal: this.options.signal,
    });
    const running: Promise<unknown>[] = [];
    for (const [at, reading] of small.entries()) {
      reading.bytes = contents[at];
      if (reading.bytes) continue;
      reading.whole = () => readWhole(this.archive, reading.entry, this.options);
      if (!this.overlaps) continue;
      // A failure counts when the entry's turn comes, and not at all if it is skipped.
      const started = Promise.resolve(reading.whole());
      reading.whole = () => started;
      running.push(started);
    }
    if (running.length > 0) yield Promise.allSettled(running);
    this.#slowBatches = performance.now() - start > SLOW_BATCH_MS ? this.#slowBatches + 1 : 0;
    return { readings, arena };
  }
}
