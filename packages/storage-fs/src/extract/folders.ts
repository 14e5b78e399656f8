// The folders of one extraction. Each is known by its real path, and stays a real folder, since none is
// removed or replaced while anything is written. That keeps every write where it was meant to go.

import { sep } from 'node:path';
import { type ZipEntry, ZipError } from '@zipwright/core';
import { fromSystemError } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { inFolder, realPath } from '../disk/paths.js';
import type { Destination, Folder } from './destination.js';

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

export class Folders {
  /** Is asked about a file that is in a folder's way, and says whether it has removed it. */
  makeWay: (path: string) => boolean = () => false;
  /** By their paths below the destination. Parents come before their children. */
  readonly #known = new Map<string, Folder>();

  constructor(
    private readonly destination: Destination,
    root: string,
    private readonly followsLinks: boolean,
  ) {
    try {
      this.#known.set('', destination.makeRoot(root));
    } catch (error) {
      throw fromSystemError(error, `create the folder ${root}`);
    }
  }

  all(): Folder[] {
    return [...this.#known.values()];
  }

  /** Makes the folders above an entry. Once the archive's own symlinks exist, it must not be called. */
  prepare(relative: string, entry: ZipEntry): Spot {
    const folder = this.ensure(parentOf(relative), entry);
    return { path: inFolder(folder.path, lastOf(relative)), folder };
  }

  /** Makes an entry's folder. A private one is private from the start, but the owner may fill it. */
  add(relative: string, entry: ZipEntry): Folder {
    const { mtime, atime = mtime } = entry;
    const mode = folderMode(entry.mode);
    const folder = this.ensure(relative, entry, mode | 0o700);
    folder.wanted = { mode, atime, mtime };
    return folder;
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
  markRemoveIfEmpty(relative: string): void {
    for (let at = relative; at; at = parentOf(at)) (this.#known.get(at) as Folder).removeIfEmpty = true;
  }

  #make(parent: Folder, name: string, entry: ZipEntry, mode: number): Folder {
    const path = inFolder(parent.path, name);
    if (this.destination.makeFolder(path, mode)) return { path, fence: parent.fence, madeWith: mode };
    return this.makeWay(path)
      ? this.#make(parent, name, entry, mode)
      : this.#existing(path, parent.fence, entry);
  }

  /** Takes what is there for a folder, if it is one or, where that is allowed, leads to one. */
  #existing(path: string, fence: string, { name: entry }: ZipEntry): Folder {
    const found = this.destination.look(path);
    if (found === 'folder') return { path, fence, madeWith: undefined };
    const inTheWay = { entry, remedy: { kind: 'fileInTheWay' } };
    if (found === 'other')
      throw new ZipError('FILE_EXISTS', `${path} is a file, where a folder is needed`, inTheWay);
    if (!this.followsLinks) {
      const remedy = {
        kind: 'followExistingSymlinks',
        advice: 'Set followExistingSymlinks to true to allow that.',
      };
      throw new ZipError('UNSAFE_NAME', `${path} is a symlink, and nothing is written through one`, {
        entry,
        remedy,
      });
    }
    if (!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
      throw new ZipError(
        'FILE_EXISTS',
        `${path} is a symlink that leads to no folder, where a folder is needed`,
        inTheWay,
      );
    }
    const real = realPath(path);
    return { path: real, fence: real.startsWith(inFolder(fence, '')) ? fence : real, madeWith: undefined };
  }
}
