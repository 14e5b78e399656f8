// The changes that an editor can make. Each checks first and changes the plan last, so a refused one changes nothing.

import { encodeUtf8 } from '../base/utf8.js';
import { globMatcher } from '../directory/glob.js';
import { ZipError } from '../errors.js';
import { fit16 } from '../format/extra-fields.js';
import { segmentsOf, withoutSlash } from '../format/names.js';
import type { EntryType } from '../plugins/extension.js';
import { nameForType, withDefaults } from '../writer/new-entry.js';
import type { EntryMetadata } from '../writer/options.js';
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

function notFound(name: string): ZipError {
  return new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
}

function taken(name: string): ZipError {
  return new ZipError('DUPLICATE_NAME', 'The name is taken', { entry: name });
}

function isFolder({ type }: Pick<Item, 'type'>): boolean {
  return type === 'directory';
}

/** The items spelled exactly so or, if there are none, those others for which `counts` holds. */
function find(plan: Plan, name: string, counts: (item: Item) => boolean = () => true): Item[] {
  const items = plan.matching(name);
  const exact = items.filter((item) => withoutSlash(item.name) === withoutSlash(name));
  return exact.length ? exact : items.filter(counts);
}

/** What a new name displaces. Two spellings that both come from the caller are two files, as on Linux. */
function occupants(plan: Plan, name: string): Item[] {
  return find(plan, name, ({ origin }) => origin.kind === 'own');
}

/** Refuses a name that lies under a file, since the archive could not be extracted. */
function checkAncestors(plan: Plan, name: string, counts: (item: Item) => boolean = () => true): void {
  for (let at = name.indexOf('/'); at >= 0 && at < name.length - 1; at = name.indexOf('/', at + 1)) {
    const file = plan.matching(name.slice(0, at)).find((item) => item.type === 'file' && counts(item));
    if (file) throw new ZipError('DUPLICATE_NAME', `${file.name} is a file, not a folder`, { entry: name });
  }
}

/** A file by its name, or a folder, implied or not, with all that is in it. */
function findTree(plan: Plan, name: string): Item[] {
  const found = find(plan, name);
  if (found.length && !found.some(isFolder) && !name.endsWith('/')) return found;
  return [...plan.matching(name).filter(isFolder), ...plan.inside(name)];
}

/** A replacement takes the place of the old entry, since formats such as EPUB depend on order. */
export function put(plan: Plan, name: string, type: EntryType, origin: Origin, replace: boolean): void {
  const old = occupants(plan, name);
  if (old.some((item) => !replace || isFolder(item) !== isFolder({ type }))) throw taken(name);
  checkAncestors(plan, name);
  const slot = old.reduce((least, item) => Math.min(least, item.slot), plan.slots);
  for (const item of old) plan.remove(item.slot);
  plan.put({ slot, name, type, origin, metadata: {} });
}

/** `literal` collects the targets that named something, so that a replay never takes one for a glob. */
export function remove(plan: Plan, targets: readonly string[], literal: Set<string>): number {
  const slots = new Set<number>();
  for (const target of targets) {
    let items = findTree(plan, target);
    if (items.length) literal.add(target);
    else if (!literal.has(target)) {
      const matches = globMatcher(target);
      items = [...plan.items()].filter((item) => matches(item.name));
    }
    if (items.length === 0) throw notFound(target);
    for (const item of items) slots.add(item.slot);
  }
  for (const slot of slots) plan.remove(slot);
  return slots.size;
}

export function rename(
  plan: Plan,
  from: string,
  to: string,
  { replace, directoryOnly }: RenameOptions,
): void {
  const items = findTree(plan, from);
  if (items.length === 0) throw notFound(from);
  const depth = segmentsOf(from).length;
  const oldNames = new Map<string, string>();
  const moved = items.map((item) => {
    const below = segmentsOf(item.name).slice(depth);
    const name = nameForType(below.length ? [to, ...below].join('/') : to, item.type);
    fit16(encodeUtf8(name), 'The name');
    if ((oldNames.get(name) ?? item.name) !== item.name) throw taken(name);
    oldNames.set(name, item.name);
    return { ...item, name, directoryOnly };
  });
  const moving = new Set(items.map(({ slot }) => slot));
  const staying = ({ slot }: Item): boolean => !moving.has(slot);
  // Two folders merge without loss; a file never gives way to a folder, or a folder to a file.
  const displaced = moved.flatMap((item) => {
    checkAncestors(plan, item.name, staying);
    const others = occupants(plan, item.name).filter(staying);
    const refused = isFolder(item)
      ? !others.every(isFolder)
      : others.some((other) => !replace || isFolder(other)) || plan.inside(item.name).some(staying);
    if (refused) throw taken(item.name);
    return others;
  });
  for (const { slot } of displaced) plan.remove(slot);
  for (const item of moved) plan.put(item);
}

export function update(plan: Plan, name: string, metadata: EntryMetadata): void {
  const items = find(plan, name);
  if (items.length === 0) throw notFound(name);
  for (const item of items) plan.put({ ...item, metadata: withDefaults(item.metadata, metadata) });
}
