import { hashPath } from '../base/hash.js';
import { nameKey } from '../directory/name-index.js';
import type { ZipEntry } from '../entry/entry.js';
import type { EntryType } from '../plugins/extension.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { EntryInput } from '../writer/input/input.js';
import type { AddOptions, EntryMetadata } from '../writer/options.js';

/** The arguments of an `add`. A stream gives way to its bytes once it has been read. */
export interface Added {
  readonly kind: 'added';
  input: EntryInput | undefined;
  options: AddOptions;
}

/** An entry that the archive has, or one that is added. */
export type Origin = Added | { readonly kind: 'kept'; readonly snapshot: Snapshot; readonly entry: ZipEntry };

/** An entry as it will be after the commit. */
export interface Item {
  /** Its place in the directory: a committed entry's index, or a higher number for an added one. */
  readonly slot: number;
  readonly name: string;
  readonly type: EntryType;
  readonly origin: Origin;
  readonly metadata?: EntryMetadata;
  /** Leaves the old name in the local header. */
  readonly directoryOnly?: boolean;
  /** What stays instead, if the input fails and may be left out. */
  readonly fallback?: Item;
}

/** Items by a hash of a name. Most hashes have one item, which is kept without a set around it. */
class ItemsByHash {
  readonly #items = new Map<number, Item | Set<Item>>();

  get(hash: number): Item[] {
    const found = this.#items.get(hash);
    return found instanceof Set ? [...found] : found ? [found] : [];
  }

  add(hash: number, item: Item): void {
    const found = this.#items.get(hash);
    this.#items.set(hash, found instanceof Set ? found.add(item) : found ? new Set([found, item]) : item);
  }

  delete(hash: number, item: Item): void {
    const found = this.#items.get(hash);
    if (found instanceof Set) found.delete(item);
    else this.#items.delete(hash);
  }
}

/** The committed entries with the pending changes laid over them. It holds only what has changed. */
export class Plan {
  /** The new archive comment, if it changes. */
  comment: Uint8Array | undefined;
  /** `null` marks a removal. */
  readonly changed: Map<number, Item | null> = new Map();
  /** The number of slots in use, removed ones included. */
  slots: number;
  readonly #byName = new ItemsByHash();
  /** By each folder above their names. */
  readonly #byFolder = new ItemsByHash();

  constructor(readonly base: Snapshot) {
    this.slots = base.directory.count;
  }

  /** The items that a look-up of this name would find, in any spelling, be they files or a folder. */
  matching(name: string): Item[] {
    const key = nameKey(name);
    return this.#matching(key, hashPath(key));
  }

  /** The items that are named like one of the folders above this name. */
  above(name: string): Item[] {
    const key = nameKey(name);
    const items: Item[] = [];
    hashPath(key, (hash, length) => {
      for (const item of this.#matching(key.slice(0, length), hash)) items.push(item);
    });
    return items;
  }

  /** The items inside a folder, at any depth. */
  inside(folder: string): Item[] {
    const key = nameKey(folder);
    const committed = (key && this.base.sortedFor(key)?.inside(key)) || [];
    const changed = this.#byFolder
      .get(hashPath(key))
      .filter(({ name }) => nameKey(name).startsWith(`${key}/`));
    return [...this.#unchanged(committed), ...changed];
  }

  *items(): Generator<Item> {
    for (let slot = 0; slot < this.slots; slot++) {
      const item = this.at(slot);
      if (item) yield item;
    }
  }

  at(slot: number): Item | null {
    const item = this.changed.get(slot);
    return item === undefined ? this.#committed(slot) : item;
  }

  /** Fills the item's slot, whatever was there. */
  put(item: Item): void {
    this.remove(item.slot);
    this.changed.set(item.slot, item);
    this.slots = Math.max(this.slots, item.slot + 1);
    const hash = hashPath(nameKey(item.name), (folder) => this.#byFolder.add(folder, item));
    this.#byName.add(hash, item);
  }

  remove(slot: number): void {
    const old = this.changed.get(slot);
    this.changed.set(slot, null);
    if (!old) return;
    const hash = hashPath(nameKey(old.name), (folder) => this.#byFolder.delete(folder, old));
    this.#byName.delete(hash, old);
  }

  /** Makes a slot hold again what `changed` had for it. */
  restore(slot: number, item: Item | null | undefined): void {
    this.remove(slot);
    if (item) this.put(item);
    else if (item === undefined) this.changed.delete(slot);
  }

  #matching(key: string, hash: number): Item[] {
    const changed = this.#byName.get(hash).filter(({ name }) => nameKey(name) === key);
    return [...this.#unchanged(this.base.names().lookup(key, hash)), ...changed];
  }

  #unchanged(indexes: Iterable<number>): Item[] {
    return [...indexes].filter((index) => !this.changed.has(index)).map((index) => this.#committed(index));
  }

  #committed(slot: number): Item {
    const entry = this.base.entry(slot);
    return { slot, name: entry.name, type: entry.type, origin: { kind: 'kept', snapshot: this.base, entry } };
  }
}
