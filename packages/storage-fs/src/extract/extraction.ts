import { lstatSync, lutimesSync, promises, readlinkSync, symlinkSync, unlinkSync } from 'node:fs';
import { sep } from 'node:path';
import { checkLimit, type Limits, type ZipEntry, ZipError } from '@zipwright/core';
import { attempt, hasCode } from '../file/failures.js';
import { keepAsBroken, mayKeep } from './broken.js';
import { Clashes } from './clashes.js';
import { Folders } from './folders.js';
import { checkTarget } from './link-targets.js';
import { replaceWith, temporaryBeside, writeChunks, writeWhole } from './new-files.js';
import type { ExtractEntryOptions, ExtractResult } from './options.js';

/** An entry's content. */
export interface Content {
  /** All of it, verified; `undefined` when it has to be streamed after all. */
  readonly whole?: Promise<Uint8Array | undefined>;
  stream(): ReadableStream<Uint8Array>;
}

/** Puts entries on disk, one at a time, wherever they come from. */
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

  folder(entry: ZipEntry, path: string): void {
    this.folders.add(path, entry);
    this.counts.folders++;
  }

  /** Says whether the file was written. `mode` is cut by the umask. */
  async file(entry: ZipEntry, path: string, content: Content, mode: number): Promise<boolean> {
    const inNewFolder = this.folders.prepare(path, entry);
    const trusting = inNewFolder && content.whole;
    let verdict = trusting ? 'free' : await this.#clashes.judge(path, entry);
    if (verdict === 'skip') return this.#skip(entry);
    const bytes = await content.whole;
    if (bytes && verdict === 'free') {
      try {
        return this.#writeWhole(entry, path, bytes, mode, false);
      } catch (error) {
        if (!hasCode(error, 'EEXIST')) throw error;
      }
    }
    if (verdict === 'free' && content.whole) verdict = await this.#clashes.judge(path, entry);
    if (verdict === 'skip') return this.#skip(entry);
    const replace = verdict === 'overwrite';
    if (bytes) return this.#writeWhole(entry, path, bytes, mode, replace);
    await this.#writeStreamed(entry, path, content, mode, replace);
    return this.#wrote(path, 'files');
  }

  /** Says whether the link was made. */
  async symlink(entry: ZipEntry, path: string, target: Uint8Array): Promise<boolean> {
    const bytes = Buffer.from(target);
    this.folders.prepare(path, entry);
    checkTarget(this.folders.root, path, `${bytes}`, entry.name);
    const verdict = await this.#clashes.judge(path, entry);
    if (verdict === 'skip') return this.#skip(entry);
    // On Windows, Node tells a link to a folder from one to a file only when the target is text.
    const make = (at: string): void => symlinkSync(sep === '\\' ? `${bytes}` : bytes, at);
    if (verdict === 'free') make(path);
    else replaceWith(path, make);
    lutimesSync(path, entry.atime ?? entry.mtime, entry.mtime);
    this.#report(entry, bytes.length);
    return this.#wrote(path, 'symlinks');
  }

  /** A later link can complete a chain to an old one that leads outside, so each is checked again at the end. */
  recheckSymlink(entry: ZipEntry, path: string): void {
    const target = readlinkSync(path);
    try {
      checkTarget(this.folders.root, path, target, entry.name);
    } catch (error) {
      unlinkSync(path);
      throw error;
    }
  }

  #writeWhole(entry: ZipEntry, path: string, bytes: Uint8Array, mode: number, replace: boolean): true {
    checkLimit(this.limits, 'totalSize', this.counts.bytes + bytes.length);
    if (replace) replaceWith(path, (temporary) => writeWhole(temporary, bytes, mode, entry));
    else writeWhole(path, bytes, mode, entry);
    this.counts.bytes += bytes.length;
    this.#report(entry, bytes.length);
    return this.#wrote(path, 'files');
  }

  async #writeStreamed(
    entry: ZipEntry,
    path: string,
    content: Content,
    mode: number,
    replace: boolean,
  ): Promise<void> {
    const temporary = temporaryBeside(path);
    try {
      await writeChunks(temporary, this.#counted(entry, content), mode, entry);
      if (!replace && lstatSync(path, { throwIfNoEntry: false })) {
        throw new ZipError('FILE_EXISTS', `${path} appeared while it was extracted`, { entry: entry.name });
      }
      await promises.rename(temporary, path);
    } catch (error) {
      if (this.options.keepBroken && mayKeep(error, entry))
        await attempt(() => keepAsBroken(temporary, path));
      await attempt(() => promises.unlink(temporary));
      throw error;
    }
  }

  async *#counted(entry: ZipEntry, content: Content): AsyncGenerator<Uint8Array> {
    for await (const chunk of content.stream()) {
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

  #skip(entry: ZipEntry): false {
    this.counts.skipped++;
    if (this.totalBytes !== undefined) this.#report(entry, entry.size);
    return false;
  }

  #report({ name }: ZipEntry, bytes: number): void {
    this.#handled += bytes;
    this.options.onProgress?.({ entry: name, bytes: this.#handled, totalBytes: this.totalBytes });
  }
}
