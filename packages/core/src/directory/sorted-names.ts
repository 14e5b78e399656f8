import { readName } from '../format/entry-name.js';
import type { Charset } from '../plugins/charset.js';
import { countBelow, type Directory } from './directory.js';
import { nameKey } from './name-index.js';

/** Entries that lie directly in a folder under one name, or below one of its folders. */
export interface Branch {
  /** Their indexes in the directory. */
  readonly indexes: Uint32Array;
  readonly isBelow: boolean;
}

/** The entries in the order of their names, in which all that a folder holds is one range. */
export class SortedNames {
  readonly #keys: string[];
  readonly #indexes: Uint32Array;

  constructor(directory: Directory, charset: Charset | undefined) {
    const keys = Array.from(directory.positions, (_, index) =>
      nameKey(readName(directory.header(index), charset)),
    );
    const order = keys.map((_, index) => index);
    order.sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0));
    this.#indexes = Uint32Array.from(order);
    this.#keys = order.map((index) => keys[index]);
  }

  /** The indexes of the entries inside a folder, at any depth. */
  inside(folder: string): Uint32Array {
    return this.#indexes.subarray(...this.#range(nameKey(folder)));
  }

  *branches(folder: string): Generator<Branch> {
    const key = nameKey(folder);
    const [start, end] = this.#range(key);
    for (let at = start, next = start; at < end; at = next) {
      const name = this.#keys[at];
      const slash = name.indexOf('/', key.length + 1);
      next = slash < 0 ? countBelow(this.#keys, `${name}\0`) : this.#range(name.slice(0, slash))[1];
      yield { indexes: this.#indexes.subarray(at, next), isBelow: slash >= 0 };
    }
  }

  #range(key: string): [start: number, end: number] {
    const keys = this.#keys;
    // "0" is the character after the slash. An entry called "/" has the empty key, and is in no folder.
    return key
      ? [countBelow(keys, `${key}/`), countBelow(keys, `${key}0`)]
      : [countBelow(keys, '\0'), keys.length];
  }
}
