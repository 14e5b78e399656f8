import { chmodSync, lstatSync, lutimesSync, mkdirSync, realpathSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { type ZipEntry, ZipError } from '@zipwright/core';
import { hasCode } from '../file/failures.js';
import { fromSystemError } from '../system-error.js';
import { nextSlice, sliceIsOver } from '../time-slice.js';

interface Folder {
  /** The mode that this extraction made it with; `undefined` when it was there before. */
  readonly madeWith: number | undefined;
  wanted?: { readonly mode: number; readonly atime: Date; readonly mtime: Date };
}

/**
 * The folders of one extraction. Each is known to be a real folder, reached through real folders, and
 * stays one, since extraction never removes a folder. That keeps every write inside the root.
 */
export class Folders {
  /** The destination, with symlinks resolved. */
  readonly root: string;
  /** Parents come before their children. */
  readonly #known = new Map<string, Folder>();

  constructor(destination: string) {
    try {
      const made = mkdirSync(destination, { recursive: true });
      this.root = realpathSync.native(destination);
      this.#known.set(this.root, { madeWith: made === undefined ? undefined : 0o777 });
    } catch (error) {
      throw fromSystemError(error, `create the folder ${destination}`);
    }
  }

  pathOf(relative: string): string {
    return this.root.endsWith(sep) ? this.root + relative : this.root + sep + relative;
  }

  /** Makes the folders above a path. Says whether the nearest is new, and so holds no older file. */
  prepare(path: string, entry: ZipEntry): boolean {
    return this.#ensure(dirname(path), entry, 0o777).madeWith !== undefined;
  }

  /** Makes an entry's folder. A private one is private from the start, but the owner may fill it. */
  add(path: string, entry: ZipEntry, fullMode: number): void {
    const { mtime, atime = mtime } = entry;
    const mode = fullMode & 0o777;
    this.#ensure(path, entry, mode | 0o700).wanted = { mode, atime, mtime };
  }

  /** Sets the modes and times of new folders, children first. Those that were there before keep theirs. */
  async finish(): Promise<void> {
    for (const [path, { madeWith, wanted }] of [...this.#known].reverse()) {
      if (madeWith === undefined || !wanted) continue;
      while (sliceIsOver()) await nextSlice();
      try {
        lutimesSync(path, wanted.atime, wanted.mtime);
        // Only taking bits away keeps the umask in force.
        if (madeWith !== wanted.mode) chmodSync(path, lstatSync(path).mode & (wanted.mode | 0o7000));
      } catch (error) {
        throw fromSystemError(error, `set the mode and time of ${path}`);
      }
    }
  }

  #ensure(path: string, entry: ZipEntry, mode: number): Folder {
    const missing: string[] = [];
    for (let at = path; !this.#known.has(at); at = dirname(at)) missing.push(at);
    for (const at of missing.reverse())
      this.#known.set(at, this.#make(at, entry, at === path ? mode : 0o777));
    return this.#known.get(path) as Folder;
  }

  #make(path: string, { name: entry }: ZipEntry, mode: number): Folder {
    try {
      mkdirSync(path, mode);
      return { madeWith: mode };
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) throw error;
    }
    const stats = lstatSync(path);
    if (stats.isDirectory()) return { madeWith: undefined };
    throw stats.isSymbolicLink()
      ? new ZipError('UNSAFE_NAME', `${path} is a symlink, and nothing is written through one`, { entry })
      : new ZipError('FILE_EXISTS', `${path} is a file, where a folder is needed`, { entry });
  }
}
