// Keeps an archive from being added to itself.
import { readlinkSync } from 'node:fs';
import { basename, sep } from 'node:path';
import type { Storage } from '@zipwright/core';
import { blockingDisk } from '../disk/disk.js';
import { isSameFile, leadToOneFile } from '../disk/identity.js';
import { folded, inFolder } from '../disk/paths.js';
import type { Place } from './place.js';

/** Says whether an absolute real path is an archive or one of the files and folders that work beside it. */
export type OwnFiles = (realPath: string) => boolean;

/** The key under which a storage offers its {@link OwnFiles}. As a property, it survives `{ ...storage }`. */
export const OWN_FILES: unique symbol = Symbol.for('zipwright.ownFiles');

export interface OwnsFiles {
  readonly [OWN_FILES]: () => OwnFiles;
}

/**
 * A name that is spelled otherwise, or reached through another mount, counts if it is the same file. With
 * `split`, volumes under the standard names count too: they are the set being replaced.
 */
export function ownFilesIn({ disk, path, folder, journal, prefix }: Place, split: boolean): OwnFiles {
  const [archiveName, journalName, workStart] = [path, journal, prefix].map((own) => folded(basename(own)));
  const stem = basename(path).replace(/\.[^.]*$/, '');
  /** The path under which this storage would know a file of this name. */
  const ownPath = (name: string): string | undefined => {
    if (name === archiveName) return path;
    if (name === journalName) return journal;
    if (!split) return undefined;
    const [, start, ending] = /^(.*)(\.zx?\d{2,}|\.\d{3,})$/s.exec(name) ?? [];
    if (ending?.[1] === 'z') return start === folded(stem) ? inFolder(folder, stem + ending) : undefined;
    // A binary set may be named by its first piece.
    return start === archiveName.replace(/\.001$/, '') ? path.replace(/\.001$/, '') + ending : undefined;
  };
  return (candidate) => {
    if (candidate.startsWith(prefix)) return true;
    const name = folded(candidate.slice(candidate.lastIndexOf(sep) + 1));
    if (name.startsWith(workStart)) return !!disk.lstat(prefix + name.slice(workStart.length));
    const own = ownPath(name);
    return own !== undefined && leadToOneFile(disk, candidate, own);
  };
}

/** The file that is open under a descriptor. A pipe or a terminal has none. */
export function ownFileUnder(fd: number): OwnFiles {
  if (!blockingDisk.stat(fd).isFile()) return () => false;
  try {
    const path = readlinkSync(`/proc/self/fd/${fd}`);
    const name = sep + basename(path);
    return (candidate) => candidate.endsWith(name) && leadToOneFile(blockingDisk, candidate, path);
  } catch {
    // Only Linux tells a descriptor's path.
  }
  const { ino } = blockingDisk.stat(fd);
  return (candidate) => {
    const stats = blockingDisk.lstat(candidate);
    if (stats?.ino !== ino) return false;
    const own = blockingDisk.stat(fd);
    // On recent Windows, libuv 1.49 and 1.50 give a path and its descriptor different devices.
    return isSameFile({ ...stats, dev: own.dev }, own);
  };
}

/** The files of a storage. One that is not on disk has none. */
export function ownFilesOf(storage: Storage | undefined): OwnFiles {
  return (storage as Partial<OwnsFiles> | undefined)?.[OWN_FILES]?.() ?? (() => false);
}
