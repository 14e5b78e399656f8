import { u16 } from '../base/bytes.js';
import { hashPath, mix, SEED } from '../base/hash.js';
import { EXTRA_LENGTH_AT, NAME_LENGTH_AT } from '../format/central-header.js';
import { CENTRAL_LENGTH, FIELD_UNICODE_PATH } from '../format/constants.js';
import { readName } from '../format/entry-name.js';
import { fieldOffset } from '../format/extra-fields.js';
import { segmentsOf, withoutSlash } from '../format/names.js';
import type { Charset } from '../plugins/charset.js';
import type { Directory } from './directory.js';

/** How loosely names are compared. Either slash, either Unicode form, and `./` or doubled slashes always match. */
export interface NameMatching {
  /** Matches names that differ in case. */
  readonly ignoreCase?: boolean;
  /** Compares only the last segment of each name. */
  readonly ignoreFolder?: boolean;
}

/** Anything in a name that its key spells in another way. */
const IRREGULAR = /[^ -[\]-~]|(?:^|\/)\.?(?:\/|$)/;

/** What two names that match have in common. */
export function nameKey(name: string, { ignoreCase, ignoreFolder }: NameMatching = {}): string {
  let key = withoutSlash(name);
  if (IRREGULAR.test(key)) key = segmentsOf(key).join('/').normalize();
  if (ignoreFolder) key = key.slice(key.lastIndexOf('/') + 1);
  return ignoreCase ? key.toLowerCase() : key;
}

/** The last entry of each slot, and the one before each entry. They count from 1, so that 0 ends a chain. */
interface Chains {
  readonly heads: Uint32Array;
  readonly next: Uint32Array;
}

function chainsOf(hashes: Int32Array, shift: number): Chains {
  const heads = new Uint32Array(2 ** (32 - shift));
  const next = new Uint32Array(hashes.length);
  for (let index = 0; index < hashes.length; index++) {
    next[index] = heads[hashes[index] >>> shift];
    heads[hashes[index] >>> shift] = index + 1;
  }
  return { heads, next };
}

/** A chained hash table in typed arrays, which makes no string for a plain ASCII name. */
export class NameIndex {
  readonly #directory: Directory;
  readonly #charset: Charset | undefined;
  readonly #matching: NameMatching;
  readonly #hashes: Int32Array;
  /** Made at the second look-up, since one search through the hashes costs less. */
  #chains: Chains | 'next time' | undefined;
  /** Marks the slots of the folders above the names. */
  readonly #folders: Uint8Array;
  /** Turns a hash into a slot. */
  readonly #shift: number;

  constructor(directory: Directory, charset: Charset | undefined, matching: NameMatching) {
    const { count, starts } = directory;
    const shift = Math.clz32(count | 255);
    const hashes = new Int32Array(count);
    this.#directory = directory;
    this.#charset = charset;
    this.#matching = matching;
    this.#shift = shift;
    this.#folders = new Uint8Array(2 ** (32 - shift));
    const plain = !(charset || matching.ignoreCase || matching.ignoreFolder);
    const mark = (hash: number): void => {
      this.#folders[hash >>> shift] = 1;
    };
    for (let index = 0; index < count; index++) {
      hashes[index] = (plain && this.#rawHash(starts[index])) || hashPath(this.#key(index), mark);
    }
    this.#hashes = hashes;
  }

  /** The indexes of the entries that match, last first. A caller that has the name's hash may pass it. */
  *lookup(name: string, hash = hashPath(nameKey(name, this.#matching))): Generator<number> {
    this.#chains =
      this.#chains === 'next time' ? chainsOf(this.#hashes, this.#shift) : (this.#chains ?? 'next time');
    for (let index = this.#before(this.#hashes.length, hash); index >= 0; index = this.#before(index, hash)) {
      if (this.#hashes[index] === hash && this.#key(index) === nameKey(name, this.#matching)) yield index;
    }
  }

  /** False only when no name lies inside this folder. */
  mayBeFolder(name: string): boolean {
    return this.#folders[hashPath(nameKey(name, this.#matching)) >>> this.#shift] > 0;
  }

  /** The next entry before `index` that may have this hash, or -1. */
  #before(index: number, hash: number): number {
    const chains = this.#chains;
    if (typeof chains !== 'object') return index > 0 ? this.#hashes.lastIndexOf(hash, index - 1) : -1;
    return (index === this.#hashes.length ? chains.heads[hash >>> this.#shift] : chains.next[index]) - 1;
  }

  #key(index: number): string {
    return nameKey(readName(this.#directory.header(index), this.#charset), this.#matching);
  }

  /** Does the same as `hashPath` on the key, or gives 0 when the name needs decoding. */
  #rawHash(record: number): number {
    const { bytes } = this.#directory;
    const start = record + CENTRAL_LENGTH;
    const extra = start + u16(bytes, record + NAME_LENGTH_AT);
    if (fieldOffset(bytes, FIELD_UNICODE_PATH, extra, extra + u16(bytes, record + EXTRA_LENGTH_AT)) >= 0)
      return 0;
    const end = bytes[extra - 1] === 0x2f && bytes[extra - 2] !== 0x2f ? extra - 1 : extra;
    let hash = SEED;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      // Punctuation that starts a segment may be a `./` or a second slash.
      if (byte > 127 || byte === 0x5c || (byte < 0x30 && (at === start || bytes[at - 1] === 0x2f))) return 0;
      if (byte === 0x2f) this.#folders[mix(hash, 0) >>> this.#shift] = 1;
      hash = mix(hash, byte);
    }
    return mix(hash, 0);
  }
}
