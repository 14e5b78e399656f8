import type { EntryType, ZipEntry, ZipView } from '@zipwright/core';
import { checkLimit, pace, runSteps } from '@zipwright/core/plugin';
import { inArchives, withExactNames } from '../add/exact-names.js';
import { listQuietly, nameFilter, warnOfUnmatchedGlobs } from '../add/listing.js';
import { below, keyOf, namer } from '../add/names.js';
import { ADD_SHAPES, type AddPathOptions } from '../add/options.js';
import { Selection } from '../add/selection.js';
import { checkCall, checkHas } from '../arguments.js';
import { isLocation } from '../disk/paths.js';
import { type Comparand, contentOfFile, entryContents, isSameContent } from './content.js';
import { pairs } from './match.js';
import { folderTest, plainName } from './names.js';

/** What {@link diff} takes. The options that choose names apply to both sides. */
export interface DiffOptions
  extends Pick<
    AddPathOptions,
    | 'include'
    | 'exclude'
    | 'ignoreCase'
    | 'dotFiles'
    | 'gitignore'
    | 'followSymlinks'
    | 'oddNames'
    | 'namePrefix'
    | 'archive'
    | 'password'
    | 'signal'
    | 'onWarning'
  > {
  /** Compares only the names that these globs, this expression or this function choose. */
  readonly filter?: string | readonly string[] | RegExp | ((name: string) => boolean);
}

/** One name in which the two sides of a {@link diff} differ. */
export interface Difference {
  /** An empty folder's ends in `/`. */
  readonly name: string;
  /** `added` is only on the second side, and `removed` only on the first. */
  readonly kind: 'added' | 'removed' | 'changed';
}

interface Member {
  readonly name: string;
  /** Called when the item is compared, which keeps a large side small. */
  describe(): { readonly type: EntryType; readonly content: Comparand };
}

/** All that one side holds, by `keyOf` its names. */
type Side = Map<string, Member>;

async function folderSide(folder: string | URL, options: DiffOptions): Promise<[Side, Selection]> {
  const { found, routes } = await runSteps(
    listQuietly(folder, undefined, { ...options, root: folder, entryOptions: undefined, filter: undefined }),
  );
  const side: Side = new Map();
  for (const item of found) {
    const { name, type } = item;
    side.set(keyOf(name), { name, describe: () => ({ type, content: contentOfFile(item, options) }) });
  }
  return [side, routes[0].selection];
}

async function archiveSide(archive: ZipView, selection: Selection, options: DiffOptions): Promise<Side> {
  const prefix = namer(options)('');
  const chooses = options.include || options.exclude || options.gitignore || options.dotFiles === false;
  const side: Side = new Map();
  const contentOf = entryContents(archive, options);
  for (const { name: stored, index } of archive.entries()) {
    await pace();
    options.signal?.throwIfAborted();
    const name = plainName(stored);
    const inside = below(prefix, name) ?? (below('', name) as string);
    if (chooses) checkLimit(archive.limits, 'pathDepth', inside.split('/').length, name);
    if (!inside || (chooses && !selection.admits(inside, name.endsWith('/')))) continue;
    const describe: Member['describe'] = () => {
      const entry = archive.entryAt(index) as ZipEntry;
      return { type: entry.type, content: contentOf(entry) };
    };
    side.set(keyOf(name), { name, describe });
  }
  return side;
}

async function sidesOf(given: (ZipView | string | URL)[], asked: DiffOptions): Promise<Side[]> {
  const archives = given.filter((side) => !isLocation(side)) as ZipView[];
  for (const archive of archives)
    checkHas(archive, 'entryAt', 'Each side must be a ZipReader, a ZipEditor or the path of a folder.');
  const options = await runSteps(withExactNames(asked, inArchives(archives, asked)));
  const sides: Side[] = [];
  const selections: Selection[] = [];
  // Folders come first, since their rules choose among an archive's entries too.
  for (const [at, side] of given.entries()) {
    if (isLocation(side)) [sides[at], selections[selections.length]] = await folderSide(side, options);
  }
  selections[0] ??= new Selection({ given: '', isContents: true, path: '' }, options);
  for (const [at, side] of given.entries())
    sides[at] ??= await archiveSide(side as ZipView, selections[0], options);
  warnOfUnmatchedGlobs(selections, options.onWarning);
  return sides;
}

async function isSame(a: Member, b: Member, signal: AbortSignal | undefined): Promise<boolean> {
  const [first, second] = [a.describe(), b.describe()];
  if (first.type !== second.type) return false;
  return first.type === 'directory' || isSameContent(first.content, second.content, signal);
}

/**
 * Compares two archives, an archive and the contents of a folder, or two folders, by names, types and
 * content. Times, modes, order and compression do not count, nor does whether a folder that holds anything
 * has an entry. The result is sorted by name, and empty when the two are equal.
 */
export async function diff(
  a: ZipView | string | URL,
  b: ZipView | string | URL,
  given: DiffOptions = {},
): Promise<Difference[]> {
  const options = checkCall(given, ADD_SHAPES);
  const [first, second] = await sidesOf([a, b], options);
  const holdsAny = folderTest([...first.values(), ...second.values()].map(({ name }) => name.normalize()));
  const { filter } = options;
  const { has, finish } = nameFilter(options);
  const differences: Difference[] = [];
  for (const [before, after] of pairs(first, second)) {
    await pace();
    options.signal?.throwIfAborted();
    const { name } = (before ?? after) as Member;
    if (!(typeof filter === 'function' ? filter(name) : has({ name }))) continue;
    if (name.endsWith('/') && holdsAny(name.normalize())) continue;
    if (!before || !after) differences.push({ name, kind: before ? 'removed' : 'added' });
    else if (!(await isSame(before, after, options.signal))) differences.push({ name, kind: 'changed' });
  }
  finish();
  return differences.sort((x, y) => (x.name < y.name ? -1 : 1));
}
