// The changes that an editor can make. Each checks first and changes the plan last, so a refused one changes nothing.
import { type MapKey, mapKey } from '../base/hash.js';
import { encodeUtf8 } from '../base/utf8.js';
import { globMatcher, isPattern } from '../directory/glob.js';
import type { ZipEntry } from '../entry/entry.js';
import type { EntrySelector } from '../entry/selector.js';
import { ZipError } from '../errors.js';
import { fit16 } from '../format/extra-fields.js';
import { segmentsOf, withoutSlash } from '../format/names.js';
import type { EntryType } from '../plugins/extension.js';
import { nameForType } from '../writer/draft/new-entry.js';
import { type EntryMetadata, withDefaults } from '../writer/options.js';
import type { Item, Origin, Plan } from './plan.js';

/** What {@link ZipEditor.rename} takes. */
export interface RenameOptions {
  /** Replaces entries that have the new name. By default those are a `DUPLICATE_NAME`. */
  readonly replace?: boolean;
  /**
   * In an in-place commit, changes the central directory alone instead of copying the entry. The local
   * header keeps the old name: forward-only readers show that, and some tools report the difference.
   */
  readonly directoryOnly?: boolean;
}

/** Gives the items that a change is about. It throws `ENTRY_NOT_FOUND` if there are none. */
export type Selection = (plan: Plan) => Item[];

function taken(name: string): ZipError {
  return new ZipError('DUPLICATE_NAME', 'The name is taken', { entry: name });
}

function notFound(name: string): ZipError {
  return new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
}

function isFolder({ type }: Pick<Item, 'type'>): boolean {
  return type === 'directory';
}

function mayBeLeftOut(origin: Origin): boolean {
  return origin.kind === 'added' && !!origin.options.onError;
}

/** The items spelled exactly so or, if there are none, those others for which `counts` holds. */
function find(plan: Plan, name: string, counts: (item: Item) => boolean = () => true): Item[] {
  const items = plan.matching(name);
  const exact = items.filter((item) => withoutSlash(item.name) === withoutSlash(name));
  return exact.length ? exact : items.filter(counts);
}

/** As a reader finds them: a name that ends in a slash is a folder's, and any other is a file's first. */
export function entriesNamed(plan: Plan, name: string): Item[] {
  const found = find(plan, name);
  const files = name.endsWith('/') ? [] : found.filter((item) => !isFolder(item));
  return files.length ? files : found.filter(isFolder);
}

/** A file by its name, or a folder, implied or not, with all that is in it. */
export function treeNamed(plan: Plan, name: string): Item[] {
  const found = entriesNamed(plan, name);
  return found.every(isFolder) ? [...plan.matching(name).filter(isFolder), ...plan.inside(name)] : found;
}

/** The same, and the empty name stands for all entries. */
export function treeOrAll(plan: Plan, name: string): Item[] {
  return segmentsOf(name).length > 0 ? treeNamed(plan, name) : [...plan.items()];
}

export function treeOrGlob(plan: Plan, target: string): Item[] {
  const items = treeNamed(plan, target);
  if (items.length || !isPattern(target)) return items;
  const matches = globMatcher(target);
  for (const item of plan.items()) if (matches(item.name)) items.push(item);
  return items;
}

/**
 * Selects by `search` the first time, and by the names that it found from then on. So a change that is laid
 * over a rival's commit never reaches entries that this editor has not seen.
 */
export function selection(name: string, search: (plan: Plan, name: string) => Item[]): Selection {
  let names: string[] | undefined;
  return (plan) => {
    const items =
      names?.flatMap((each) => plan.matching(each).filter((item) => item.name === each)) ??
      search(plan, name);
    if (items.length === 0) throw notFound(name);
    names ??= [...new Map(items.map((item) => [mapKey(item.name), item.name])).values()];
    return items;
  };
}

/**
 * Selects one entry, which is called `name` by now, and no other of that name. After a commit it is known by its
 * name and content.
 */
export function exactly(entry: ZipEntry, name = entry.name): Selection {
  const isAlike = ({ name: other, origin }: Item): boolean =>
    other === name &&
    origin.kind === 'kept' &&
    origin.entry.crc32 === entry.crc32 &&
    origin.entry.size === entry.size;
  return (plan) => {
    const candidates = entry.settings === plan.base.settings ? [plan.at(entry.index)] : plan.matching(name);
    const found = candidates.find((item) => item && isAlike(item));
    if (!found) throw notFound(name);
    return [found];
  };
}

/** What a new name displaces. Two spellings that both come from the caller are two files, as on Linux. */
function occupants(plan: Plan, name: string, counts: (item: Item) => boolean = () => true): Item[] {
  return find(plan, name, (item) => item.origin.kind === 'kept' && counts(item));
}

/** Whether one name is the other or lies in it, in the same Unicode form. */
function areOnOnePath(first: string, second: string): boolean {
  const others = segmentsOf(second);
  return segmentsOf(first).every((segment, at) => segment === (others[at] ?? segment));
}

/** Refuses a name under a file, and a file in a folder's place, since the archive could not be extracted. */
function checkPlace(plan: Plan, item: Pick<Item, 'name' | 'type'>, stays: (item: Item) => boolean): void {
  const details = { entry: item.name };
  const file = plan.above(item.name).find((other) => other.type === 'file' && stays(other));
  if (file) throw new ZipError('DUPLICATE_NAME', `${file.name} is a file, not a folder`, details);
  if (!isFolder(item) && plan.inside(item.name).some(stays)) {
    throw new ZipError('DUPLICATE_NAME', 'The name is taken by a folder', details);
  }
}

/** Takes an addition back if nothing has touched it since, and says whether it did. */
export type Undo = (plan: Plan) => boolean;

/** A replacement takes the place of the old entry, since formats such as EPUB depend on order. */
export function put(plan: Plan, name: string, type: EntryType, origin: Origin, replace: boolean): Undo {
  const spelling = origin.kind === 'added' ? origin.options.spelling : undefined;
  const counts = (item: Item): boolean =>
    !spelling || item.name === spelling || areOnOnePath(item.name, name);
  const old = occupants(plan, name, counts);
  if (old.some((item) => !replace || isFolder(item) !== isFolder({ type }))) throw taken(name);
  // Replacing an entry makes nothing worse, however odd the archive is.
  if (old.length === 0) checkPlace(plan, { name, type }, counts);
  const slot = old.reduce((least, item) => Math.min(least, item.slot), plan.slots);
  const fallback = mayBeLeftOut(origin) ? old[0] : undefined;
  const before = old.map((item) => [item.slot, plan.changed.get(item.slot)] as const);
  const added = { slot, name, type, origin, fallback };
  for (const item of old) plan.remove(item.slot);
  plan.put(added);
  return (later) => {
    if (later.changed.get(slot) !== added || later.matching(name).length > 1) return false;
    later.remove(slot);
    for (const [oldSlot, item] of before) later.restore(oldSlot, item);
    return true;
  };
}

/** Keeps some of the items that a removal has found. */
export type Narrow = (items: Item[]) => Item[];

/** An added item has no entry yet, so a predicate sees only its name and type. */
export function narrowing({ has, finish }: EntrySelector): Narrow {
  let isTold = false;
  return (items) => {
    const kept = items.filter(({ name, type, origin }) =>
      has(origin.kind === 'kept' && origin.entry.name === name ? origin.entry : ({ name, type } as ZipEntry)),
    );
    if (!isTold) finish();
    isTold = true;
    return kept;
  };
}

/** A selection that finds nothing fails the whole removal, unless that is `isLenient`. */
export function remove(
  plan: Plan,
  selections: readonly Selection[],
  isLenient = false,
  narrow?: Narrow,
): number {
  const found = selections.flatMap((select) => {
    try {
      return select(plan);
    } catch (error) {
      if (!isLenient) throw error;
      return [];
    }
  });
  const slots = new Set((narrow?.(found) ?? found).map(({ slot }) => slot));
  for (const slot of slots) plan.remove(slot);
  return slots.size;
}

export function rename(
  plan: Plan,
  items: readonly Item[],
  from: string,
  to: string,
  { replace, directoryOnly }: RenameOptions,
): void {
  const depth = segmentsOf(from).length;
  const oldNames = new Map<MapKey, string>();
  // A folder whose contents move to the root needs no entry any more.
  const dissolves = (item: Item): boolean =>
    isFolder(item) && segmentsOf(item.name).length === depth && segmentsOf(to).length === 0;
  const moved = items
    .filter((item) => !dissolves(item))
    .map((item) => {
      const below = segmentsOf(item.name).slice(depth);
      const name = nameForType(below.length ? [to, ...below].join('/') : to, item.type);
      fit16(encodeUtf8(name), 'The name');
      if ((oldNames.get(mapKey(name)) ?? item.name) !== item.name) throw taken(name);
      oldNames.set(mapKey(name), item.name);
      return { ...item, name, directoryOnly };
    });
  const moving = new Set(items.map(({ slot }) => slot));
  const stays = ({ slot }: Item): boolean => !moving.has(slot);
  // Two folders merge without loss; a file never gives way to a folder, or a folder to a file.
  const displaced = moved.flatMap((item) => {
    checkPlace(plan, item, stays);
    const others = occupants(plan, item.name).filter(stays);
    const refused = isFolder(item)
      ? !others.every(isFolder)
      : others.some((other) => !replace || isFolder(other));
    if (refused) throw taken(item.name);
    if (mayBeLeftOut(item.origin)) item.fallback ??= others[0];
    return others;
  });
  for (const { slot } of [...displaced, ...items.filter(dissolves)]) plan.remove(slot);
  for (const item of moved) plan.put(item);
}

export function update(plan: Plan, items: readonly Item[], metadata: EntryMetadata): void {
  const outdated =
    (metadata.mode ?? metadata.dosAttributes) === undefined ? {} : { externalAttributes: undefined };
  for (const item of items)
    plan.put({ ...item, metadata: withDefaults({ ...item.metadata, ...outdated }, metadata) });
}
