import { checkLimit, type Limits, type Steps, wait, type ZipEntry, ZipError } from '@zipwright/core';
import type { Disk } from '../disk/disk.js';
import { hasCode, type Refused, refusalWarner } from '../disk/failures.js';
import { unlink } from '../disk/patience.js';
import { type Awaitable, attempt } from '../steps.js';
import { BrokenFiles } from './broken.js';
import { Buffers } from './buffers.js';
import { Clashes, type Verdict } from './clashes.js';
import { Folders, type Spot } from './folders.js';
import {
  moveToFree,
  type NextChunk,
  replaceWith,
  temporaryBeside,
  writeChunks,
  writeWhole,
} from './new-files.js';
import type { ExtractOptions, ExtractResult } from './options.js';

/** Up to this size, an entry is read and verified whole, and written in one call. */
export const SMALL_ENTRY = 1 << 20;

/** The mode of a file that stands in for a symlink, whose own mode allows everything. */
export const TEXT_MODE = 0o644;

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** An entry's content. */
export interface Content {
  /** All of it, verified; `undefined` when it is to be taken from `chunks`. */
  whole(): Awaitable<Uint8Array | undefined>;
  chunks(): Chunks;
}

/** What is known beforehand, which for a stream is nothing. */
interface Totals {
  readonly totalBytes?: number;
  readonly totalEntries?: number;
}

/** Puts entries on disk, wherever they come from. */
export class Extraction {
  readonly folders: Folders;
  readonly refused: Refused;
  readonly counts: { -readonly [Key in keyof ExtractResult]: number } = {
    files: 0,
    folders: 0,
    symlinks: 0,
    skipped: 0,
    bytes: 0,
  };
  readonly clashes: Clashes;
  readonly buffers: Buffers = new Buffers();
  readonly #broken: BrokenFiles;
  /** Bytes for the progress bar, which include those of skipped entries. */
  #handled = 0;

  constructor(
    readonly disk: Disk,
    destination: string,
    private readonly limits: Limits,
    private readonly totals: Totals,
    readonly options: ExtractOptions,
  ) {
    this.refused = refusalWarner(options.onWarning);
    this.folders = new Folders(destination, !!options.followExistingSymlinks, this.refused);
    this.clashes = new Clashes(options);
    this.#broken = new BrokenFiles(disk, options);
  }

  /** Runs the steps that write the entries, and then gives folders their modes and times. */
  *complete(writing: Steps): Steps {
    try {
      yield* writing;
    } finally {
      yield* this.#broken.name();
    }
    yield* this.folders.finish();
  }

  countFolder(entry: ZipEntry): void {
    this.counts.folders++;
    this.#report(entry, 0);
  }

  /** Decides about anything that is at a path. */
  *claim(entry: ZipEntry, path: string): Steps<Verdict> {
    const verdict = yield* this.clashes.judge(path, entry);
    if (verdict === 'skip') {
      this.counts.skipped++;
      this.#passOver(entry);
    }
    return verdict;
  }

  /** Says whether the file was written. */
  *file(entry: ZipEntry, { path, folder }: Spot, content: Content, mode: number): Steps<boolean> {
    // In a new folder the path is nearly always free, and creating the file tells if it is not.
    let verdict = folder.madeWith === undefined ? yield* this.claim(entry, path) : undefined;
    if (verdict === 'skip') return false;
    const bytes = yield* wait(content.whole());
    if (bytes && !verdict && this.writeIfFree(entry, path, bytes, mode)) return true;
    verdict ??= yield* this.claim(entry, path);
    if (verdict === 'skip') return false;
    if (bytes) yield* this.writeSmall(entry, path, bytes, mode, verdict);
    else yield* this.writeLarge(entry, path, content.chunks(), mode, verdict);
    return true;
  }

  /** Makes something at a claimed path. What was there is replaced in one step. */
  *place(path: string, verdict: Verdict, make: (at: string) => void): Steps {
    if (verdict === 'free') return make(path);
    const temporary = temporaryBeside(path);
    make(temporary);
    try {
      yield* replaceWith(this.disk, temporary, path, false);
    } catch (error) {
      yield* attempt(() => unlink(this.disk, temporary));
      throw error;
    }
  }

  *writeSmall(entry: ZipEntry, path: string, bytes: Uint8Array, mode: number, verdict: Verdict): Steps {
    checkLimit(this.limits, 'totalSize', this.counts.bytes + bytes.length);
    yield* this.place(path, verdict, (at) => writeWhole(at, bytes, { entry, mode, refused: this.refused }));
    this.#wroteFile(entry, path, bytes.length);
  }

  /** Writes to a claimed path, by way of a temporary name. */
  *writeLarge(entry: ZipEntry, path: string, chunks: Chunks, mode: number, verdict: Verdict): Steps {
    const { disk, refused } = this;
    const temporary = temporaryBeside(path);
    const iterator =
      Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
    try {
      yield* writeChunks(
        disk,
        temporary,
        this.#counted(entry, iterator),
        { entry, mode, refused },
        this.buffers,
      );
      if (verdict === 'overwrite') yield* replaceWith(disk, temporary, path, true);
      else if (!(yield* moveToFree(disk, temporary, path))) {
        throw new ZipError('FILE_EXISTS', `${path} appeared while it was extracted`, { entry: entry.name });
      }
    } catch (error) {
      yield* attempt(() => iterator.return?.());
      if (!this.#broken.keep(temporary, path, entry, error)) yield* attempt(() => unlink(disk, temporary));
      throw error;
    }
    this.#wroteFile(entry, path, 0);
  }

  /** Counts a file that another thread has written. */
  wroteSmall(entry: ZipEntry, path: string, length: number): void {
    checkLimit(this.limits, 'totalSize', this.counts.bytes + length);
    this.#wroteFile(entry, path, length);
  }

  wroteLink(entry: ZipEntry, path: string): void {
    this.clashes.wrote(path);
    this.counts.symlinks++;
    this.#passOver(entry);
  }

  /** Says whether the path was free. */
  writeIfFree(entry: ZipEntry, path: string, bytes: Uint8Array, mode: number): boolean {
    checkLimit(this.limits, 'totalSize', this.counts.bytes + bytes.length);
    try {
      writeWhole(path, bytes, { entry, mode, refused: this.refused });
    } catch (error) {
      // Windows says that it lacks permission when the name is a folder's.
      if (hasCode(error, 'EEXIST', 'EPERM', 'EISDIR')) return false;
      throw error;
    }
    this.#wroteFile(entry, path, bytes.length);
    return true;
  }

  #counted(entry: ZipEntry, iterator: Iterator<Uint8Array> | AsyncIterator<Uint8Array>): NextChunk {
    const count = (bytes: number): void => {
      this.counts.bytes += bytes;
      checkLimit(this.limits, 'totalSize', this.counts.bytes);
      this.#report(entry, bytes);
    };
    return function* () {
      const { done, value } = yield* wait(iterator.next());
      if (done) return undefined;
      count(value.length);
      return value;
    };
  }

  #wroteFile(entry: ZipEntry, path: string, uncountedBytes: number): void {
    this.clashes.wrote(path);
    this.counts.files++;
    this.counts.bytes += uncountedBytes;
    this.#report(entry, uncountedBytes);
  }

  /** Lets progress reach a total that counts this entry, although no file is written for it. */
  #passOver(entry: ZipEntry): void {
    this.#report(entry, this.totals.totalBytes === undefined ? 0 : entry.size);
  }

  #report({ name }: ZipEntry, bytes: number): void {
    this.#handled += bytes;
    if (!this.options.onProgress) return;
    const { files, folders, symlinks, skipped } = this.counts;
    const { totalBytes, totalEntries } = this.totals;
    const entries = files + folders + symlinks + skipped;
    this.options.onProgress({ entry: name, bytes: this.#handled, totalBytes, entries, totalEntries });
  }
}
