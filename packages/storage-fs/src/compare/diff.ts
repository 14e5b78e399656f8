import { checkLimit, type EntryType, pace, type ZipEntry, type ZipView } from '@zipwright/core';
import { listPaths } from '../add/listing.js';
import { namer } from '../add/names.js';
import { ADD_SHAPES, type AddPathOptions } from '../add/options.js';
import { Selection } from '../add/selection.js';
import { checkHas, checkOptions } from '../arguments.js';
import { isLocation } from '../disk/paths.js';
import { run } from '../steps.js';
import { type Content, contentOfEntry, contentOfFile, isSameContent } from './content.js';
import { below, folderTest, plainName } from './names.js';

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
  > {}

/** One name in which the two sides of a {@link diff} differ. */
export interface Difference {
  /** An empty folder's ends in `/`. */
  readonly name: string;
  /** `added` is only on the second side, and `removed` only on the first. */
  readonly kind: 'added' | 'removed' | 'changed';
}

/** All that one side holds, by name. An item is made when it is compared, which keeps a large side small. */
type Side = Map<string, () => { readonly type: EntryType; readonly content: Content }>;

async function folderSide(folder: string | URL, options: DiffOptions): Promise<[Side, Selection]> {
  const { found, routes } = await run(listPaths(folder, undefined, { ...options, root: folder }));
  const side: Side = new Map();
  for (const item of found)
    side.set(item.name, () => ({ type: item.type, content: contentOfFile(item, options) }));
  return [side, routes[0].selection];
}

async function archiveSide(archive: ZipView, selection: Selection, options: DiffOptions): Promise<Side> {
  const prefix = namer(options)('');
  const chooses = options.include || options.exclude || options.gitignore || options.dotFiles === false;
  const side: Side = new Map();
  for (const { name: stored, index } of archive.entries()) {
    await pace();
    options.signal?.throwIfAborted();
    const name = plainName(stored);
    const inside = below(prefix, name) ?? (below('', name) as string);
    if (chooses) checkLimit(archive.limits, 'pathDepth', inside.split('/').length, name);
    if (!inside || (chooses && !selection.admits(inside, name.endsWith('/')))) continue;
    side.set(name, () => {
      const entry = archive.entryAt(index) as ZipEntry;
      return { type: entry.type, content: contentOfEntry(archive, entry, options) };
    });
  }
  return side;
}

async function sidesOf(given: (ZipView | string | URL)[], options: DiffOptions): Promise<Side[]> {
  const sides: Side[] = [];
  let selection = new Selection({ given: '', isContents: true, path: '' }, options);
  // Folders come first, since their rules choose among an archive's entries too.
  for (const [at, side] of given.entries()) {
    if (isLocation(side)) [sides[at], selection] = await folderSide(side, options);
    else checkHas(side, 'entryAt', 'Each side must be a ZipReader, a ZipEditor or the path of a folder.');
  }
  for (const [at, side] of given.entries())
    sides[at] ??= await archiveSide(side as ZipView, selection, options);
  return sides;
}

/** Gives each name of `a` its counterpart in `b`: the same one, or else one in another Unicode form. */
function pairNames(a: Side, b: Side): Map<string, string> {
  const spare = new Map<string, string>();
  for (const name of b.keys()) if (!a.has(name)) spare.set(name.normalize(), name);
  const pairs = new Map<string, string>();
  for (const name of a.keys()) {
    const other = b.has(name) ? name : spare.get(name.normalize());
    if (other === undefined) continue;
    if (other !== name) spare.delete(name.normalize());
    pairs.set(name, other);
  }
  return pairs;
}

/**
 * Compares two archives, an archive and the contents of a folder, or two folders, by names, types and
 * content. Times, modes, order and compression do not count, nor does whether a folder that holds anything
 * has an entry. The result is sorted by name, and empty when the two are equal.
 */
export async function diff(
  a: ZipView | string | URL,
  b: ZipView | string | URL,
  options: DiffOptions = {},
): Promise<Difference[]> {
  checkOptions<AddPathOptions>(options, ADD_SHAPES);
  const [first, second] = await sidesOf([a, b], options);
  const pairs = pairNames(first, second);
  const paired = new Set(pairs.values());
  const holdsAny = folderTest([...first.keys(), ...second.keys()].map((name) => name.normalize()));
  const counts = (name: string): boolean => !name.endsWith('/') || !holdsAny(name.normalize());
  const differences: Difference[] = [];
  for (const [name, describe] of first) {
    await pace();
    options.signal?.throwIfAborted();
    if (!counts(name)) continue;
    const other = second.get(pairs.get(name) ?? '')?.();
    if (!other) differences.push({ name, kind: 'removed' });
    if (!other || name.endsWith('/')) continue;
    const { type, content } = describe();
    const isSame = type === other.type && (await isSameContent(content, other.content, options.signal));
    if (!isSame) differences.push({ name, kind: 'changed' });
  }
  for (const name of second.keys())
    if (!paired.has(name) && counts(name)) differences.push({ name, kind: 'added' });
  return differences.sort((x, y) => (x.name < y.name ? -1 : 1));
}
