import type { Limits, ZipEntry } from '@zipwright/core';
import { checkLimit, type Steps } from '@zipwright/core/plugin';
import { decide } from './clashes.js';
import type { Destination, NewFile } from './destination.js';
import type { FileContent } from './file-content.js';
import type { Spot } from './folders.js';
import { Folders } from './folders.js';
import type { ExtractOptions, ExtractResult } from './options.js';
import type { PathClaims } from './path-claims.js';

/** The mode of a file that stands in for a symlink, whose own mode allows everything. */
export const TEXT_MODE = 0o644;

/** What is known beforehand, which for a stream is nothing. */
interface Totals {
  readonly totalBytes?: number;
  readonly totalEntries?: number;
}

/** Puts entries in a destination, wherever they come from, and counts them. */
export class Extraction {
  readonly folders: Folders;
  /** Set if entries may get other paths than they ask for, which the targets of symlinks must follow. */
  claims: PathClaims | undefined;
  readonly counts: { -readonly [Key in keyof ExtractResult]: number } = {
    files: 0,
    folders: 0,
    symlinks: 0,
    skipped: 0,
    bytes: 0,
  };
  /** Bytes for the progress bar, which include those of skipped entries. */
  #handled = 0;

  constructor(
    readonly destination: Destination,
    root: string,
    private readonly limits: Limits,
    private readonly totals: Totals,
    readonly options: ExtractOptions,
  ) {
    this.folders = new Folders(destination, root, !!options.followExistingSymlinks);
  }

  /** Runs the steps that write the entries, and then gives folders their modes and times. */
  *complete(writing: Steps): Steps {
    try {
      yield* writing;
    } catch (error) {
      yield* this.destination.finish([]);
      throw error;
    }
    yield* this.destination.finish(this.folders.all());
  }

  addFolder(entry: ZipEntry, relative: string): void {
    const { path, madeWith } = this.folders.add(relative, entry);
    this.destination.onPlaced?.(entry, path, 'directory', madeWith === undefined ? 'skip' : 'free');
    this.countFolder(entry);
  }

  countFolder(entry: ZipEntry): void {
    this.counts.folders++;
    this.#report(entry, 0);
  }

  /** Decides about anything that is at a path. It gives `undefined` if the entry is left out. */
  *claim(entry: ZipEntry, path: string, mode: number): Steps<NewFile | undefined> {
    const occupant = yield* this.destination.occupantOf(path);
    const verdict = occupant ? yield* decide(occupant, path, entry, this.options) : 'free';
    if (verdict !== 'skip') return { entry, path, mode, verdict };
    this.destination.onPlaced?.(entry, path, this.options.symlinks === 'text' ? 'file' : entry.type, verdict);
    this.counts.skipped++;
    this.#passOver(entry);
    return undefined;
  }

  /** In a new folder a path is nearly always free, and creating the file tells if it is not. */
  writeIfFree(entry: ZipEntry, { path, folder }: Spot, bytes: Uint8Array): boolean {
    if (folder.madeWith === undefined) return false;
    checkLimit(this.limits, 'totalSize', this.counts.bytes + bytes.length);
    if (!this.destination.writeIfFree(entry, path, bytes)) return false;
    this.#countFile(entry, bytes.length);
    return true;
  }

  /** Says whether the file was written, and not skipped. */
  *write(entry: ZipEntry, path: string, mode: number, content: Uint8Array | FileContent): Steps<boolean> {
    const file = yield* this.claim(entry, path, mode);
    if (file) yield* this.#writeClaimed(file, content);
    return !!file;
  }

  /** Says whether a link was made. One that the disk refuses becomes a file that holds the target. */
  *link(entry: ZipEntry, path: string, target: Buffer): Steps<boolean> {
    const link = yield* this.claim(entry, path, TEXT_MODE);
    if (!link) return false;
    if (!(yield* this.destination.makeLink(link, target))) {
      yield* this.#writeClaimed(link, target);
      return false;
    }
    this.destination.onPlaced?.(entry, path, 'symlink', link.verdict);
    this.counts.symlinks++;
    this.#passOver(entry);
    return true;
  }

  *#writeClaimed(file: NewFile, content: Uint8Array | FileContent): Steps {
    const { entry, path, verdict } = file;
    let uncounted = 0;
    yield* this.destination.write(file, content, (bytes, isLast) => {
      checkLimit(this.limits, 'totalSize', this.counts.bytes + bytes);
      if (isLast) uncounted = bytes;
      else this.#countBytes(entry, bytes);
    });
    this.destination.onPlaced?.(entry, path, 'file', verdict);
    this.#countFile(entry, uncounted);
  }

  #countFile(entry: ZipEntry, bytes: number): void {
    this.counts.files++;
    this.#countBytes(entry, bytes);
  }

  #countBytes(entry: ZipEntry, bytes: number): void {
    this.counts.bytes += bytes;
    this.#report(entry, bytes);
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
