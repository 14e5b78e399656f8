import { countBelow } from '../directory/directory.js';
import { nameKey } from '../directory/name-index.js';
import type { ZipEntry } from '../entry/entry.js';
import type { EntryType } from '../plugins/extension.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { EntryInput } from '../writer/input.js';
import type { AddOptions, EntryMetadata } from '../writer/options.js';
import type { Copy } from '../writer/target.js';

export type Origin =
  | { readonly kind: 'own'; readonly entry: ZipEntry }
  | ({ readonly kind: 'copy' } & Copy)
  | { readonly kind: 'new'; readonly input: EntryInput | undefined; readonly options: AddOptions };

/** An entry as it will be after the commit. */
export interface Item {
  /** Its place in the directory: a committed entry's index, or a higher number for an added one. */
  readonly slot: number;
  readonly name: string;
  readonly type: EntryType;
  readonly origin: Origin;
  readonly metadata: EntryMetadata;
  /** Leaves the old name in the local header. */
  readonly directoryOnly?: boolean;
}

/** The committed entries with the pending changes laid over them. It holds only what has changed. */
export class Plan {
  /** The new archive comment, if it changes. */
  comment: Uint8Array | undefined;
  /** `null` marks a removal. */
  readonly changed: Map<number, Item | null> = new Map();
  /** The number of slots in use, removed ones included. */
  slots: number;
  readonly #byKey = new Map<string, Set<Item>>();
  /** The folders above the changed items' names. */
  readonly #byFolder = new Map<string, Set<Item>>();
  #sortedKeys: string[] | undefined;

  constructor(readonly base: Snapshot) {
    this.slots = base.directory.count;
  }

  /** The items that a look-up of this name would find, in any spelling, be they files or a folder. */
  matching(name: string): Item[] {
    return [...this.#unchanged(name), ...(this.#byKey.get(nameKey(name)) ?? [])];
  }

  /** The items inside a folder, at any depth. */
  inside(folder: string): Item[] {
    const key = nameKey(folder);
    this.#sortedKeys ??= [
      ...new Set(
        Array.from(this.base.directory.positions, (_, index) => nameKey(this.base.entry(index).name)),
      ),
    ].sort();
    const keys = this.#sortedKeys;
    // "0" is the character after the slash.
    const range = keys.slice(countBelow(keys, `${key}/`), countBelow(keys, `${key}0`));
    return [...range.flatMap((each) => this.#unchanged(each)), ...(this.#byFolder.get(key) ?? [])];
  }

  *items(): Generator<Item> {
    for (let slot = 0; slot < this.slots; slot++) {
      const item = this.at(slot);
      if (item) yield item;
    }
  }

  at(slot: number): Item | null {
    const item = this.changed.get(slot);
    return item === undefined ? ownItem(this.base.entry(slot)) : item;
  }

  /** Fills the item's slot, whatever was there. */
  put(item: Item): void {
    this.remove(item.slot);
    this.changed.set(item.slot, item);
    this.slots = Math.max(this.slots, item.slot + 1);
    for (const set of this.#setsOf(item)) set.add(item);
  }

  remove(slot: number): void {
    const old = this.changed.get(slot);
    if (old) for (const set of this.#setsOf(old)) set.delete(old);
    this.changed.set(slot, null);
  }

  #unchanged(name: string): Item[] {
    return [...this.base.lookup(name)].filter(({ index }) => !this.changed.has(index)).map(ownItem);
  }

  *#setsOf({ name }: Item): Generator<Set<Item>> {
    const key = nameKey(name);
    yield setAt(this.#byKey, key);
    for (let at = key.indexOf('/'); at >= 0; at = key.indexOf('/', at + 1)) {
      yield setAt(this.#byFolder, key.slice(0, at));
    }
  }
}

function setAt(sets: Map<string, Set<Item>>, key: string): Set<Item> {
  const set = sets.get(key) ?? new Set();
  sets.set(key, set);
  return set;
}

function ownItem(entry: ZipEntry): Item {
  return {
    slot: entry.index,
    name: entry.name,
    type: entry.type,
    origin: { kind: 'own', entry },
    metadata: {},
  };
}
