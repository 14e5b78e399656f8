import type { ZipEntry } from '../entry/entry.js';
import { withoutSlash } from '../format/names.js';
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
  readonly #byName = new Map<string, Set<Item>>();

  constructor(readonly base: Snapshot) {
    this.slots = base.directory.count;
  }

  /** The items of exactly this name, be they files or a folder. */
  named(name: string): Item[] {
    const key = withoutSlash(name);
    return [
      ...this.similar(name).filter((item) => withoutSlash(item.name) === key),
      ...(this.#byName.get(key) ?? []),
    ];
  }

  /** The unchanged items that a look-up of this name would find. */
  similar(name: string): Item[] {
    return [...this.base.lookup(name)].filter(({ index }) => !this.changed.has(index)).map(ownItem);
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
    const key = withoutSlash(item.name);
    this.#byName.set(key, (this.#byName.get(key) ?? new Set<Item>()).add(item));
  }

  remove(slot: number): void {
    const old = this.changed.get(slot);
    if (old) this.#byName.get(withoutSlash(old.name))?.delete(old);
    this.changed.set(slot, null);
  }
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
