// A dry run: the decisions of an extraction, made over the disk as it is plus what would be written so far.
import { lstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type EntryType, type Steps, wait, type ZipEntry } from '@zipwright/core';
import { fromSystemError } from '../disk/failures.js';
import { inFolder, realPath } from '../disk/paths.js';
import type { Awaitable } from '../steps.js';
import { decide, type Occupant } from './clashes.js';
import type { Failures } from './failures.js';
import { existingFolder, type Folder, fileInTheWay, lastOf, parentOf, type Spot } from './folders.js';
import { checkTarget, impossibleTarget, LONGEST_TARGET, type Look, lookOnDisk } from './link-targets.js';
import type { ExtractOptions } from './options.js';
import type { Placed } from './plan.js';

/** What {@link extractAll} would do with one entry. */
export interface ExtractPreview {
  /** The entry's name. */
  readonly name: string;
  /** Where it would go. */
  readonly path: string;
  /** What it would be on disk. */
  readonly type: EntryType;
  /** The length of its content. */
  readonly size: number;
  /** A folder that is there already is merged, and counts as `skip`. */
  readonly action: 'create' | 'overwrite' | 'skip';
}

/** Gives a symlink's target, or `undefined` where that cannot be read. */
export type ReadTarget = (entry: ZipEntry) => Awaitable<Uint8Array | undefined>;

function rootOf(destination: string): Folder {
  try {
    const isThere = statSync(destination, { throwIfNoEntry: false });
    const path = isThere ? realPath(inFolder(destination, '.')) : resolve(destination);
    return { path, fence: path, madeWith: isThere ? undefined : 0o777 };
  } catch (error) {
    throw fromSystemError(error, `use the folder ${destination}`);
  }
}

class Rehearsal {
  readonly #folders = new Map<string, Folder>();
  /** What would have been made so far. */
  readonly #made = new Map<string, ReturnType<Look>>();

  constructor(
    destination: string,
    private readonly options: ExtractOptions,
  ) {
    this.#folders.set('', rootOf(destination));
  }

  prepare({ entry, relative }: Placed): Spot {
    const folder = this.#ensure(parentOf(relative), entry);
    return { path: inFolder(folder.path, lastOf(relative)), folder };
  }

  folder({ entry, relative }: Placed): ExtractPreview {
    const { path, madeWith } = this.#ensure(relative, entry);
    return { name: entry.name, path, type: 'directory', size: 0, action: madeWith ? 'create' : 'skip' };
  }

  *item(entry: ZipEntry, spot: Spot, type: EntryType, target?: string): Steps<ExtractPreview> {
    const { path } = spot;
    if (target !== undefined) {
      const look: Look = (at) => this.#made.get(at) ?? lookOnDisk(at);
      checkTarget(spot, target, entry.name, this.options.symlinks === 'any', look);
    }
    const occupant = this.#occupantOf(path);
    const action = occupant ? yield* decide(occupant, path, entry, this.options) : 'create';
    if (action !== 'skip') this.#made.set(path, target === undefined ? 'other' : { target });
    return { name: entry.name, path, type, size: entry.size, action };
  }

  #occupantOf(path: string): Occupant | undefined {
    const made = this.#made.get(path);
    if (made) return made === 'folder' ? 'folder' : 'own';
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'old');
  }

  #ensure(relative: string, entry: ZipEntry): Folder {
    const known = this.#folders.get(relative);
    if (known) return known;
    const parent = this.#ensure(parentOf(relative), entry);
    const path = inFolder(parent.path, lastOf(relative));
    if (this.#occupantOf(path) === 'own') throw fileInTheWay(path, entry);
    const folder = lstatSync(path, { throwIfNoEntry: false })
      ? existingFolder(path, parent.fence, entry, !!this.options.followExistingSymlinks)
      : { path, fence: parent.fence, madeWith: 0o777 };
    this.#made.set(folder.path, 'folder');
    this.#folders.set(relative, folder);
    return folder;
  }
}

export function* rehearse(
  entries: Iterable<Placed>,
  readTarget: ReadTarget,
  destination: string,
  failures: Failures,
  options: ExtractOptions,
): Steps<ExtractPreview[]> {
  const rehearsal = new Rehearsal(destination, options);
  const previews: ExtractPreview[] = [];
  const links: [ZipEntry, Spot][] = [];
  for (const placed of entries) {
    const { entry } = placed;
    yield;
    try {
      options.signal?.throwIfAborted();
      if (entry.type === 'directory') previews.push(rehearsal.folder(placed));
      else if (entry.type === 'symlink' && options.symlinks !== 'text')
        links.push([entry, rehearsal.prepare(placed)]);
      else previews.push(yield* rehearsal.item(entry, rehearsal.prepare(placed), 'file'));
    } catch (error) {
      failures.note(error, entry);
    }
  }
  for (const [entry, spot] of links) {
    yield;
    try {
      if (entry.size > LONGEST_TARGET) throw impossibleTarget(entry.name);
      const target = yield* wait(readTarget(entry));
      previews.push(yield* rehearsal.item(entry, spot, 'symlink', target && `${Buffer.from(target)}`));
    } catch (error) {
      failures.note(error, entry);
    }
  }
  return previews;
}
