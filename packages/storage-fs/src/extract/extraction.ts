import { lstatSync, lutimesSync, promises, renameSync, symlinkSync } from 'node:fs';
import { sep } from 'node:path';
import { checkLimit, type Limits, type ZipEntry, ZipError } from '@zipwright/core';
import { attempt, hasCode } from '../file/failures.js';
import { keepAsBroken, mayKeep } from './broken.js';
import { Clashes, type Verdict } from './clashes.js';
import { Folders } from './folders.js';
import { checkTarget } from './link-targets.js';
import { replaceWith, temporaryBeside, writeChunks, writeWhole } from './new-files.js';
import type { ExtractEntryOptions, ExtractResult } from './options.js';

/** Up to this size, an entry is read and verified whole, and written in one call. */
export const SMALL_ENTRY = 1 << 20;

/** An entry's content. */
export interface Content {
  /** All of it, verified; `undefined` when it is to be taken from `chunks`. */
  whole(): Promise<Uint8Array | undefined> | undefined;
  chunks(): AsyncIterable<Uint8Array>;
}

/** Puts entries on disk, wherever they come from. */
export class Extraction {
  readonly folders: Folders;
  readonly counts: { -readonly [Key in keyof ExtractResult]: number } = {
    files: 0,
    folders: 0,
    symlinks: 0,
    skipped: 0,
    bytes: 0,
  };
  readonly #clashes: Clashes;
  /** Bytes for the progress bar, which include those of skipped entries. */
  #handled = 0;

  constructor(
    destination: string,
    readonly limits: Limits,
    readonly totalBytes: number | undefined,
    readonly options: ExtractEntryOptions,
  ) {
    this.folders = new Folders(destination);
    this.#clashes = new Clashes(options);
  }

  folder(entry: ZipEntry, path: string, mode: number): void {
    this.folders.add(path, entry, mode);
    this.counts.folders++;
  }

  /** Makes the folders above a path, and decides about anything that is there. */
  async claim(entry: ZipEntry, path: string): Promise<Verdict> {
    this.folders.prepare(path, entry);
    const verdict = await this.#clashes.judge(path, entry);
    if (verdict === 'skip') {
      this.counts.skipped++;
      this.#passOver(entry);
    }
    return verdict;
  }

  /** Says whether the file was written. */
  async file(entry: ZipEntry, path: string, content: Content, mode: number): Promise<boolean> {
    // In a new folder the path is nearly always free, and creating the file tells if it is not.
    let verdict = this.folders.prepare(path, entry) ? undefined : await this.claim(entry, path);
    if (verdict === 'skip') return false;
    const bytes = await content.whole();
    if (bytes && !verdict) {
      try {
        return this.#writeWhole(entry, path, bytes, mode, false);
      } catch (error) {
        if (!hasCode(error, 'EEXIST')) throw error;
      }
    }
    verdict ??= await this.claim(entry, path);
    if (verdict === 'skip') return false;
    const replace = verdict === 'overwrite';
    if (bytes) return this.#writeWhole(entry, path, bytes, mode, replace);
    return this.stream(entry, path, content.chunks(), mode, replace);
  }

  /** Writes to a claimed path, by way of a temporary name. */
  async stream(
    entry: ZipEntry,
    path: string,
    chunks: AsyncIterable<Uint8Array>,
    mode: number,
    replace: boolean,
  ): Promise<true> {
    const temporary = temporaryBeside(path);
    try {
      await writeChunks(temporary, this.#counted(entry, chunks), mode, entry);
      // Freeing a large old file takes long; without one, nothing may come between looking and renaming.
      if (replace) await promises.rename(temporary, path);
      else if (!lstatSync(path, { throwIfNoEntry: false })) renameSync(temporary, path);
      else
        throw new ZipError('FILE_EXISTS', `${path} appeared while it was extracted`, { entry: entry.name });
    } catch (error) {
      if (this.options.keepBroken && mayKeep(error, entry))
        await attempt(() => keepAsBroken(temporary, path));
      await attempt(() => promises.unlink(temporary));
      throw error;
    }
    return this.#wrote(path, 'files');
  }

  /** Says whether the link was made. */
  async symlink(entry: ZipEntry, path: string, target: Uint8Array): Promise<boolean> {
    const bytes = Buffer.from(target);
    this.folders.prepare(path, entry);
    checkTarget(this.folders.root, path, `${bytes}`, entry.name);
    const verdict = await this.claim(entry, path);
    if (verdict === 'skip') return false;
    // On Windows, Node tells a link to a folder from one to a file only when the target is text.
    const make = (at: string): void => symlinkSync(sep === '\\' ? `${bytes}` : bytes, at);
    if (verdict === 'free') make(path);
    else replaceWith(path, make);
    lutimesSync(path, entry.atime ?? entry.mtime, entry.mtime);
    this.#passOver(entry);
    return this.#wrote(path, 'symlinks');
  }

  #writeWhole(entry: ZipEntry, path: string, bytes: Uint8Array, mode: number, replace: boolean): true {
    checkLimit(this.limits, 'totalSize', this.counts.bytes + bytes.length);
    if (replace) replaceWith(path, (temporary) => writeWhole(temporary, bytes, mode, entry));
    else writeWhole(path, bytes, mode, entry);
    this.counts.bytes += bytes.length;
    this.#report(entry, bytes.length);
    return this.#wrote(path, 'files');
  }

  async *#counted(entry: ZipEntry, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.counts.bytes += chunk.length;
      checkLimit(this.limits, 'totalSize', this.counts.bytes);
      yield chunk;
      this.#report(entry, chunk.length);
    }
  }

  #wrote(path: string, kind: 'files' | 'symlinks'): true {
    this.#clashes.wrote(path);
    this.counts[kind]++;
    return true;
  }

  /** Lets progress reach a total that counts this entry, although no file is written for it. */
  #passOver(entry: ZipEntry): void {
    if (this.totalBytes !== undefined) this.#report(entry, entry.size);
  }

  #report({ name }: ZipEntry, bytes: number): void {
    this.#handled += bytes;
    this.options.onProgress?.({ entry: name, bytes: this.#handled, totalBytes: this.totalBytes });
  }
}
