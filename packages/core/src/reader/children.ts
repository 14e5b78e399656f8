import { type MapKey, mapKey } from '../base/hash.js';
import { nameKey } from '../directory/name-index.js';
import type { ZipEntry } from '../entry/entry.js';
import { segmentsOf } from '../format/names.js';
import type { EntryType } from '../plugins/extension.js';
import type { Snapshot } from './snapshot.js';

/** Something directly inside a folder. */
export interface FolderChild {
  /** The whole name from the archive's root. A folder's ends in `/`. */
  readonly name: string;
  /** File, directory or symlink. */
  readonly type: EntryType;
  /** Absent for a folder that is only implied by the names inside it. */
  readonly entry?: ZipEntry;
}

/** The children in the order in which the directory first mentions them. Of two with one name, the last counts. */
export function listChildren(snapshot: Snapshot, folder: string): FolderChild[] {
  const depth = segmentsOf(folder).length + 1;
  const children = new Map<MapKey, { child: FolderChild; first: number }>();
  const note = (child: FolderChild, index: number): void => {
    const key = mapKey(child.type === 'directory' ? `${nameKey(child.name)}/` : child.name);
    const known = children.get(key) ?? { child, first: index };
    children.set(key, { child: child.entry ? child : known.child, first: Math.min(known.first, index) });
  };
  for (const { indexes, isBelow } of snapshot.sortedFor(folder)?.branches(folder) ?? []) {
    for (const index of isBelow ? [indexes.reduce((a, b) => Math.min(a, b))] : indexes) {
      const entry = snapshot.entry(index);
      const implied = (): string => `${segmentsOf(entry.name).slice(0, depth).join('/')}/`;
      note(
        isBelow ? { name: implied(), type: 'directory' } : { name: entry.name, type: entry.type, entry },
        index,
      );
    }
  }
  return [...children.values()].sort((a, b) => a.first - b.first).map(({ child }) => child);
}
