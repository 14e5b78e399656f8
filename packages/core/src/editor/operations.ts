// The changes that an editor can make. Each checks first and changes the plan last, so a refused one changes nothing.
import { globMatcher } from '../entry/filter.js';
import { ZipError } from '../errors.js';
import { withoutSlash } from '../format/names.js';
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

function find(plan: Plan, name: string): Item[] {
  const exact = plan.named(name);
  return exact.length ? exact : plan.similar(name);
}

/** A file by its name, or a folder, implied or not, with all that is in it. */
function findTree(plan: Plan, name: string): Item[] {
  const found = find(plan, name);
  if (found.length && found.every(({ type }) => type !== 'directory') && !name.endsWith('/')) return found;
  const prefix = `${withoutSlash(name.replaceAll('\\', '/'))}/`.normalize();
  return [...plan.items()].filter((item) => item.name.normalize().startsWith(prefix));
}

/** A replacement takes the place of the old entry, since formats such as EPUB depend on order. */
export function put(plan: Plan, name: string, type: EntryType, origin: Origin, replace: boolean): void {
  const old = plan.named(name);
  if (old.some((item) => !replace || (item.type === 'directory') !== (type === 'directory')))
    throw taken(name);
  const slot = old.reduce((least, item) => Math.min(least, item.slot), plan.slots);
  for (const item of old) plan.remove(item.slot);
  plan.put({ slot, name, type, origin, metadata: {} });
}

export function remove(plan: Plan, targets: readonly string[]): number {
  const slots = new Set<number>();
  for (const target of targets) {
    let items = findTree(plan, target);
    if (items.length === 0) {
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
  const depth = withoutSlash(from.replaceAll('\\', '/')).split('/').length;
  const moved = items.map((item) => {
    const below = item.name.split('/').slice(depth);
    const name = nameForType(below.length ? [withoutSlash(to), ...below].join('/') : to, item.type);
    return { ...item, name, directoryOnly };
  });
  const moving = new Set(items.map(({ slot }) => slot));
  const displaced = moved.flatMap((item) => {
    const others = plan.named(item.name).filter(({ slot }) => !moving.has(slot));
    // Two folders merge without loss; a file never gives way to a folder, or a folder to a file.
    const isFolder = item.type === 'directory';
    if (others.some(({ type }) => (type === 'directory') !== isFolder || !(replace || isFolder)))
      throw taken(item.name);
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
