// Extracts from an archive whose directory is at hand. Entries are written in order, and symlinks come last.
import { type ContentOptions, readBatch, type ZipCatalog, type ZipEntry } from '@zipwright/core';
import { returnMemory, type Steps, takeMemory } from '@zipwright/core/plugin';
import type { Awaitable } from '../steps.js';
import { type Extraction, TEXT_MODE } from './extraction.js';
import type { Failures } from './failures.js';
import { FileContent, type OpenChunks, SMALL_ENTRY } from './file-content.js';
import type { Placed } from './plan.js';
import { makeSymlinks } from './symlinks.js';

/** Where the content comes from: a reader or an editor, synchronous or not. */
export interface EntryReader {
  bytes(entry: ZipEntry, options: ContentOptions): Awaitable<Uint8Array>;
  chunks(entry: ZipEntry, options: ContentOptions): ReturnType<OpenChunks>;
}

/** How small files are read together. */
export interface Batching {
  readonly archive: ZipCatalog;
  /** Whether those that a batch leaves out, such as encrypted ones, are read side by side. */
  readonly overlaps: boolean;
}

const BATCH_ENTRIES = 128;

function isSmallFile({ type, size, compressedSize }: ZipEntry): boolean {
  return type === 'file' && Math.max(size, compressedSize) <= SMALL_ENTRY;
}

/** Cuts the entries into batches whose small files together are no larger than one may be. */
function* batchesOf(entries: Iterable<Placed>): Generator<Placed[]> {
  let batch: Placed[] = [];
  let room = SMALL_ENTRY;
  for (const placed of entries) {
    const { entry } = placed;
    const size = isSmallFile(entry) ? Math.max(entry.size, entry.compressedSize) : 0;
    if (size > room || batch.length === BATCH_ENTRIES) {
      yield batch;
      [batch, room] = [[], SMALL_ENTRY];
    }
    batch.push(placed);
    room -= size;
  }
  yield batch;
}

export class ViewExtraction {
  readonly #links: Placed[] = [];

  constructor(
    private readonly reader: EntryReader,
    private readonly extraction: Extraction,
    private readonly failures: Failures,
    private readonly batching?: Batching,
  ) {}

  *run(entries: Iterable<Placed>): Steps {
    const { password, signal } = this.extraction.options;
    const memory = takeMemory(SMALL_ENTRY);
    for (const batch of batchesOf(entries)) yield* this.#writeAll(batch, yield* this.#read(batch, memory));
    // Reading nothing fails if the reader's own signal has aborted during the last batch.
    yield* this.#read([], memory);
    returnMemory(memory);
    const readTarget = ({ entry }: Placed) => this.reader.bytes(entry, { password, signal });
    yield* makeSymlinks(this.extraction, this.#links, readTarget, this.failures);
  }

  /** The content of a batch's small files. It lies in `memory`, where there is room. */
  *#read(batch: readonly Placed[], memory: Uint8Array): Steps<Map<ZipEntry, Uint8Array | FileContent>> {
    const contents = new Map<ZipEntry, Uint8Array | FileContent>();
    if (!this.batching) return contents;
    const { archive, overlaps } = this.batching;
    const small = batch.map(({ entry }) => entry).filter(isSmallFile);
    let used = 0;
    const allocate = (length: number): Uint8Array => {
      used += length;
      return used > memory.length ? new Uint8Array(length) : memory.subarray(used - length, used);
    };
    const read = yield* readBatch(archive, small, { allocate, signal: this.extraction.options.signal });
    const reading: Promise<unknown>[] = [];
    for (const [at, entry] of small.entries()) {
      const content = read[at] ?? this.#contentOf(entry);
      contents.set(entry, content);
      if (overlaps && content instanceof FileContent) reading.push(content.readAhead());
    }
    if (reading.length > 0) yield Promise.all(reading);
    return contents;
  }

  *#writeAll(batch: readonly Placed[], contents: ReadonlyMap<ZipEntry, Uint8Array | FileContent>): Steps {
    const { extraction } = this;
    try {
      for (const placed of batch) {
        const { entry, relative } = placed;
        yield;
        try {
          extraction.options.signal?.throwIfAborted();
          if (entry.type === 'directory') extraction.addFolder(entry, relative);
          else if (entry.type === 'symlink' && extraction.options.symlinks !== 'text')
            this.#links.push(placed);
          else {
            const spot = extraction.folders.prepare(relative, entry);
            const content = contents.get(entry) ?? this.#contentOf(entry);
            if (!(content instanceof FileContent) && extraction.writeIfFree(entry, spot, content)) continue;
            yield* extraction.write(
              entry,
              spot.path,
              entry.type === 'file' ? entry.mode : TEXT_MODE,
              content,
            );
          }
        } catch (error) {
          this.failures.note(error, entry);
        }
      }
    } finally {
      for (const content of contents.values()) if (content instanceof FileContent) yield* content.close();
    }
  }

  #contentOf(entry: ZipEntry): FileContent {
    const { options } = this.extraction;
    return new FileContent(entry, options, (given) => this.reader.chunks(entry, given));
  }
}
