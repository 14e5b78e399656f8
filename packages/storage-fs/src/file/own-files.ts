import { basename, dirname } from 'node:path';
import type { Storage } from '@zipwright/core';
import { nodeDisk } from './disk.js';
import { absolute, locate, type Place } from './place.js';

/** Says whether an absolute real path is an archive or one of the files and folders that work beside it. */
export type OwnFiles = (realPath: string) => boolean;

/** The key under which a storage offers its {@link OwnFiles}. As a property, it survives `{ ...storage }`. */
export const OWN_FILES: unique symbol = Symbol.for('zipwright.ownFiles');

export interface OwnsFiles {
  readonly [OWN_FILES]: () => OwnFiles;
}

/** With `split`, volumes under the standard names count too: they are the set being replaced. */
export function ownFilesIn({ path, folder, journal, prefix }: Place, split: boolean): OwnFiles {
  const name = basename(path);
  const isVolume = (other: string): boolean =>
    other.replace(/\.\d{3,}$/, '') === name ||
    other.replace(/\.z\d{2,}$/i, '.') === `${name.replace(/\.[^.]*$/, '')}.`;
  return (candidate) =>
    candidate === path ||
    candidate === journal ||
    candidate.startsWith(prefix) ||
    (split && dirname(candidate) === folder && isVolume(basename(candidate)));
}

/** The files of the archive at a path. */
export function ownFilesAt(path: string | URL): OwnFiles {
  return ownFilesIn(locate(nodeDisk, absolute(path)), false);
}

/** The files of a storage. One that is not on disk has none. */
export function ownFilesOf(storage: Storage | undefined): OwnFiles {
  return (storage as Partial<OwnsFiles> | undefined)?.[OWN_FILES]?.() ?? (() => false);
}
