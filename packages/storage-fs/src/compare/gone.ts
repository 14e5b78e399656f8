// Finds the entries whose files are gone: those that the walk would have listed, had it met them.
import type { ZipEntry, ZipView } from '@zipwright/core';
import { checkLimit, pace } from '@zipwright/core/plugin';
import type { Listing } from '../add/listing.js';
import { below, keyOf } from '../add/names.js';
import type { Selection } from '../add/selection.js';
import { folderTest, plainName } from './names.js';

/** What holds for a name and all below it. */
interface Region {
  /** The trees that reach it, each with the name of its top. */
  readonly covering: readonly (readonly [top: string, Selection])[];
  /** Whether the walk has not seen this, or a folder above it. */
  readonly isUnseen: boolean;
}

class Trees {
  readonly #regions = new Map<string, Region>();
  readonly #unseen: Set<string>;
  /** By the name that each tree's top has in the archive. */
  readonly #selections = new Map<string, Selection[]>();

  constructor({ routes }: Listing, unseen: readonly string[]) {
    this.#unseen = new Set(unseen.map((name) => plainName(name).replace(/\/$/, '').normalize()));
    for (const { nameOf, selection } of routes) {
      const same = this.#selections.get(nameOf('')) ?? [];
      same.push(selection);
      this.#selections.set(nameOf(''), same);
    }
  }

  /** Whether a name lies where the walk has looked, and passes a test in each tree that has a place for it. */
  haveSearched(name: string, test: (selection: Selection, inside: string) => boolean): boolean {
    const bare = below('', name) as string;
    const { covering, isUnseen } = this.#regionAt(bare);
    return (
      !isUnseen &&
      covering.length > 0 &&
      covering.every(([top, selection]) => test(selection, below(top, bare) as string))
    );
  }

  #regionAt(name: string): Region {
    let region = this.#regions.get(keyOf(name));
    if (region) return region;
    const outer = name ? this.#regionAt(name.slice(0, Math.max(name.lastIndexOf('/'), 0))) : undefined;
    const starting = (this.#selections.get(name) ?? []).map((selection) => [name, selection] as const);
    region = {
      covering: [...(outer?.covering ?? []), ...starting],
      isUnseen: outer?.isUnseen || this.#unseen.has(name.normalize()),
    };
    this.#regions.set(keyOf(name), region);
    return region;
  }
}

/** `matched` has the indexes of the entries of listed files. At and below a name in `unseen`, nothing is gone. */
export async function findGone(
  archive: ZipView,
  listing: Listing,
  { matched, unseen }: { readonly matched: ReadonlySet<number>; readonly unseen: readonly string[] },
  signal?: AbortSignal,
): Promise<ZipEntry[]> {
  const trees = new Trees(listing, unseen);
  const gone: ZipEntry[] = [];
  /** A folder that `include` does not name has an entry only for the sake of what is in it. */
  const passages: ZipEntry[] = [];
  const staying: string[] = [];
  for (const entry of archive.entries()) {
    await pace();
    signal?.throwIfAborted();
    if (matched.has(entry.index)) continue;
    const name = plainName(entry.name);
    const segments = name.split('/').filter(Boolean);
    const isFolder = entry.type === 'directory';
    checkLimit(archive.limits, 'pathDepth', segments.length, name);
    if (segments.includes('..')) staying.push(name);
    else if (trees.haveSearched(name, (tree, inside) => tree.admits(inside, isFolder))) gone.push(entry);
    else if (isFolder && trees.haveSearched(name, (tree, inside) => tree.enters(inside)))
      passages.push(entry);
    else staying.push(name);
  }
  const hasLost = folderTest(gone.map(({ name }) => plainName(name)));
  for (const entry of passages) {
    if (hasLost(plainName(entry.name))) gone.push(entry);
    else staying.push(plainName(entry.name));
  }
  const holdsAny = folderTest(staying);
  return gone
    .filter(({ type, name }) => type !== 'directory' || !holdsAny(plainName(name)))
    .sort((a, b) => a.index - b.index);
}
