// Finds the entries whose files are gone. A file that is merely missing from a listing may be excluded or
// unreadable, so the disk is asked about each.
import { lstatSync } from 'node:fs';
import { checkLimit, type Limits, pace, type ZipEntry, type ZipView } from '@zipwright/core';
import type { Listing } from '../add/listing.js';
import { below, keyOf } from '../add/names.js';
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

/** What holds for a name and all below it. */
interface Region {
  /** The trees that reach it, each with the name of its top. */
  readonly covering: readonly (readonly [top: string, Selection])[];
  /** Whether a listed file or symlink has taken the place of this folder, or of one above it. */
  readonly isDisplaced: boolean;
}

class Trees {
  readonly #regions = new Map<string, Region>();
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
    const bare = segments.join('/');
    const { covering, isDisplaced } = this.#regionAt(bare);
    if (covering.length === 0) return false;
    if (!covering.every(([top, selection]) => selection.admits(below(top, bare) as string, isFolder)))
      return false;
    if (isDisplaced || (!isFolder && this.#names.has(`${bare.normalize()}/`))) return true;
    const lookalike = this.#paths.get(folded(name));
    return covering.every(([top, selection]) =>
      isMissing(selection.pathOf(below(top, bare) as string), isFolder, lookalike),
    );
  }

  #regionAt(name: string): Region {
    let region = this.#regions.get(keyOf(name));
    if (region) return region;
    const outer = name ? this.#regionAt(name.slice(0, Math.max(name.lastIndexOf('/'), 0))) : undefined;
    const starting = (this.#selections.get(name) ?? []).map((selection) => [name, selection] as const);
    region = {
      covering: [...(outer?.covering ?? []), ...starting],
      isDisplaced: outer?.isDisplaced || this.#names.has(name.normalize()),
    };
    this.#regions.set(keyOf(name), region);
    return region;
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
