// Finds the entries whose files are gone. A file that is merely missing from a listing may be excluded or
// unreadable, so the disk is asked about each.
import { lstatSync } from 'node:fs';
import { checkLimit, type Limits, pace, type ZipEntry, type ZipView } from '@zipwright/core';
import type { Listing } from '../add/listing.js';
import { below } from '../add/names.js';
import type { Selection } from '../add/selection.js';
import { blockingDisk } from '../disk/disk.js';
import { hasCode } from '../disk/failures.js';
import { leadToOneFile } from '../disk/identity.js';
import { folded } from '../disk/paths.js';
import { folderTest, plainName } from './names.js';

/** `lookalike` is a listed file whose name differs in case only. The old spelling may still lead to it. */
function isMissing(path: string, isFolder: boolean, lookalike: string | undefined): boolean {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats || (!stats.isSymbolicLink() && stats.isDirectory() !== isFolder)) return true;
    return lookalike !== undefined && leadToOneFile(blockingDisk, path, lookalike);
  } catch (error) {
    // A file that cannot be looked at may well be there.
    return hasCode(error, 'ENOTDIR');
  }
}

class Trees {
  readonly #names: Set<string>;
  readonly #paths: Map<string, string>;
  /** By the name that each tree's top has in the archive. */
  readonly #selections = new Map<string, Selection[]>();

  constructor({ found, routes }: Listing) {
    this.#names = new Set(found.map(({ name }) => name.normalize()));
    this.#paths = new Map(found.map(({ name, path }) => [folded(name), path]));
    for (const { nameOf, selection } of routes) {
      const same = this.#selections.get(nameOf('')) ?? [];
      same.push(selection);
      this.#selections.set(nameOf(''), same);
    }
  }

  /** Whether a name lies in one of the trees, and all that have a place for it have lost its file. */
  haveLost(name: string, limits: Limits): boolean {
    const segments = name.split('/').filter(Boolean);
    if (this.#names.has(name.normalize()) || segments.includes('..')) return false;
    checkLimit(limits, 'pathDepth', segments.length, name);
    const isFolder = name.endsWith('/');
    // A listed file or symlink has taken the place of this folder or one above it, or the reverse.
    let isDisplaced = !isFolder && this.#names.has(`${name.normalize()}/`);
    const paths: string[] = [];
    for (let depth = 0; depth <= segments.length; depth++) {
      const top = segments.slice(0, depth).join('/');
      isDisplaced ||= this.#names.has(top.normalize());
      for (const selection of this.#selections.get(top) ?? []) {
        const inside = below(top, name) as string;
        if (!selection.admits(inside, isFolder)) return false;
        paths.push(selection.pathOf(inside));
      }
    }
    const lookalike = this.#paths.get(folded(name));
    return paths.length > 0 && (isDisplaced || paths.every((path) => isMissing(path, isFolder, lookalike)));
  }
}

export async function findGone(
  archive: ZipView,
  listing: Listing,
  signal?: AbortSignal,
): Promise<ZipEntry[]> {
  const trees = new Trees(listing);
  const gone: ZipEntry[] = [];
  const staying: string[] = [];
  for (const entry of archive.entries()) {
    await pace();
    signal?.throwIfAborted();
    if (trees.haveLost(plainName(entry.name), archive.limits)) gone.push(entry);
    else staying.push(entry.name);
  }
  const holdsAny = folderTest(staying);
  return gone.filter(({ type, name }) => type !== 'directory' || !holdsAny(name));
}
