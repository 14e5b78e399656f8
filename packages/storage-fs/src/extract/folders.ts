// The folders of one extraction. Each is known by its real path, and stays a real folder, since none is
// removed or replaced while anything is written. That keeps every write where it was meant to go.
import { chmodSync, lstatSync, lutimesSync, mkdirSync, rmdirSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { type Steps, type ZipEntry, ZipError } from '@zipwright/core';
import { fromSystemError, hasCode, type Refused } from '../disk/failures.js';
import { IS_WINDOWS, inFolder, realPath } from '../disk/paths.js';
import { attempt } from '../steps.js';
import { unlessRefused } from './new-files.js';

export interface Folder {
  readonly path: string;
  /** What a safe symlink in it may not leave: the destination, or where a followed symlink led out of that. */
  readonly fence: string;
  /** The mode that this extraction made it with; `undefined` when it was there before. */
  readonly madeWith: number | undefined;
  wanted?: { readonly mode: number; readonly atime: Date; readonly mtime: Date };
  /** Whether it is to go again if it ends up empty. */
  isTentative?: boolean;
}

/** Where an entry goes. */
export interface Spot {
  readonly path: string;
  readonly folder: Folder;
}

/** A folder's owner can always enter it. Some tools give folders a file's mode, and mean readers to enter. */
function folderMode(stated: number): number {
  const mode = stated & 0o777;
  return mode | 0o500 | (mode & 0o111 ? 0 : (mode & 0o444) >> 2);
}

export function parentOf(relative: string): string {
  return relative.slice(0, Math.max(relative.lastIndexOf(sep), 0));
}

export function lastOf(relative: string): string {
  return relative.slice(relative.lastIndexOf(sep) + 1);
}

export function fileInTheWay(path: string, { name: entry }: ZipEntry): ZipError {
  return new ZipError('FILE_EXISTS', `${path} is a file, where a folder is needed`, { entry });
}

export function linkInTheWay(path: string, { name: entry }: ZipEntry): ZipError {
  const message = `${path} is a symlink, and nothing is written through one. Set followExistingSymlinks to true to allow that.`;
  return new ZipError('UNSAFE_NAME', message, { entry });
}

/** Takes what is on disk for a folder, if it is one or, where that is allowed, leads to one. */
export function existingFolder(path: string, fence: string, entry: ZipEntry, follows: boolean): Folder {
  const stats = lstatSync(path);
  if (stats.isDirectory()) return { path, fence, madeWith: undefined };
  if (!stats.isSymbolicLink()) throw fileInTheWay(path, entry);
  if (!follows) throw linkInTheWay(path, entry);
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    const message = `${path} is a symlink that leads to no folder, where a folder is needed`;
    throw new ZipError('FILE_EXISTS', message, { entry: entry.name });
  }
  const real = realPath(path);
  return { path: real, fence: real.startsWith(inFolder(fence, '')) ? fence : real, madeWith: undefined };
}

function makeRoot(destination: string): Folder {
  try {
    // Windows refuses to make a drive's root, rather than saying that it is there.
    const isThere = statSync(destination, { throwIfNoEntry: false })?.isDirectory();
    const made = isThere ? undefined : mkdirSync(destination, { recursive: true });
    const path = realPath(destination);
    return { path, fence: path, madeWith: made === undefined ? undefined : 0o777 };
  } catch (error) {
    throw fromSystemError(error, `create the folder ${destination}`);
  }
}

export class Folders {
  /** Is asked about a file that is in a folder's way, and says whether it has removed it. */
  makeWay: (path: string) => boolean = () => false;
  /** By their paths below the destination. Parents come before their children. */
  readonly #known = new Map<string, Folder>();

  constructor(
    destination: string,
    private readonly followsLinks: boolean,
    private readonly refused: Refused,
  ) {
    this.#known.set('', makeRoot(destination));
  }

  has(relative: string): boolean {
    return this.#known.has(relative);
  }

  /** Makes the folders above an entry. Once the archive's own symlinks exist, it must not be called. */
  prepare(relative: string, entry: ZipEntry): Spot {
    const folder = this.ensure(parentOf(relative), entry);
    return { path: inFolder(folder.path, lastOf(relative)), folder };
  }

  /** Makes an entry's folder. A private one is private from the start, but the owner may fill it. */
  add(relative: string, entry: ZipEntry): void {
    const { mtime, atime = mtime } = entry;
    const mode = folderMode(entry.mode);
    this.ensure(relative, entry, mode | 0o700).wanted = { mode, atime, mtime };
  }

  ensure(relative: string, entry: ZipEntry, mode = 0o777): Folder {
    const missing: string[] = [];
    let folder = this.#known.get(relative);
    for (let at = relative; !folder; folder = this.#known.get(at)) {
      missing.push(at);
      at = parentOf(at);
    }
    for (const at of missing.reverse()) {
      folder = this.#make(folder, lastOf(at), entry, at === relative ? mode : 0o777);
      this.#known.set(at, folder);
    }
    return folder;
  }

  /** Notes that a folder, and those above it, may have been made for nothing. */
  doubt(relative: string): void {
    for (let at = relative; at; at = parentOf(at)) (this.#known.get(at) as Folder).isTentative = true;
  }

  /** Sets the modes and times of new folders, children first. Those that were there before keep theirs. */
  *finish(): Steps {
    for (const { path, madeWith, wanted, isTentative } of [...this.#known.values()].reverse()) {
      if (madeWith === undefined) continue;
      yield;
      if (isTentative && !wanted) yield* attempt(() => rmdirSync(path));
      if (!wanted) continue;
      try {
        unlessRefused(this.refused, 'time', path, () => lutimesSync(path, wanted.atime, wanted.mtime));
        // On Windows a read-only folder means nothing. Only taking bits away keeps the umask in force.
        if (madeWith === wanted.mode || IS_WINDOWS) continue;
        const mode = lstatSync(path).mode & (wanted.mode | 0o7000);
        unlessRefused(this.refused, 'mode', path, () => chmodSync(path, mode));
      } catch (error) {
        throw fromSystemError(error, `set the mode and time of ${path}`);
      }
    }
  }

  #make(parent: Folder, name: string, entry: ZipEntry, mode: number): Folder {
    const path = inFolder(parent.path, name);
    try {
      mkdirSync(path, mode);
      return { path, fence: parent.fence, madeWith: mode };
    } catch (error) {
      // Some systems report a lack of permission before they look whether the name is taken.
      const isTaken =
        hasCode(error, 'EPERM', 'EACCES', 'EROFS') && lstatSync(path, { throwIfNoEntry: false });
      if (!hasCode(error, 'EEXIST') && !isTaken) throw error;
    }
    if (this.makeWay(path)) return this.#make(parent, name, entry, mode);
    return existingFolder(path, parent.fence, entry, this.followsLinks);
  }
}
