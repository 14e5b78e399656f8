import { u16 } from '../base/bytes.js';
import { CENTRAL_LENGTH, FIELD_UNICODE_PATH } from '../format/constants.js';
import { readName } from '../format/entry-name.js';
import { fieldOffset } from '../format/extra-fields.js';
import { segmentsOf } from '../format/names.js';
import type { Charset } from '../plugins/charset.js';
import type { Directory } from './directory.js';

/** How loosely names are compared. Either slash, either Unicode form, and `./` or doubled slashes always match. */
export interface NameMatching {
  /** Matches names that differ in case. */
  readonly ignoreCase?: boolean;
  /** Compares only the last segment of each name. */
  readonly ignoreFolder?: boolean;
}

export function nameKey(name: string, { ignoreCase, ignoreFolder }: NameMatching = {}): string {
  const key = segmentsOf(name)
    .slice(ignoreFolder ? -1 : 0)
    .join('/')
    .normalize();
  return ignoreCase ? key.toLowerCase() : key;
}

/** A chained hash table in two typed arrays, which makes no string for a plain ASCII name. */
export class NameIndex {
  // Random, so that an archive cannot be built to collide.
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  readonly #directory: Directory;
  readonly #charset: Charset | undefined;
  readonly #matching: NameMatching;
  /** Entry numbers here count from 1, so that 0 ends a chain. */
  readonly #heads: Uint32Array;
  readonly #next: Uint32Array;
  readonly #shift: number;

  constructor(directory: Directory, charset: Charset | undefined, matching: NameMatching) {
    this.#directory = directory;
    this.#charset = charset;
    this.#matching = matching;
    this.#shift = Math.clz32(directory.count | 1);
    const heads = new Uint32Array(2 ** (32 - this.#shift));
    const next = new Uint32Array(directory.count + 1);
    const plain = !(charset || matching.ignoreCase || matching.ignoreFolder);
    // Two passes: the second is all cache misses, which overlap only when nothing lies between them.
    for (let index = 0; index < directory.count; index++) {
      const slot = plain ? this.#rawSlot(directory.starts[index]) : -1;
      next[index + 1] = slot < 0 ? this.#slot(this.#key(index)) : slot;
    }
    for (let number = 1; number < next.length; number++) {
      const slot = next[number];
      next[number] = heads[slot];
      heads[slot] = number;
    }
    this.#heads = heads;
    this.#next = next;
  }

  /** The indexes of the entries that match, last first. */
  *lookup(name: string): Generator<number> {
    const key = nameKey(name, this.#matching);
    for (let number = this.#heads[this.#slot(key)]; number; number = this.#next[number]) {
      if (this.#key(number - 1) === key) yield number - 1;
    }
  }

  #key(index: number): string {
    return nameKey(readName(this.#directory.header(index), this.#charset), this.#matching);
  }

  #slot(key: string): number {
    let hash = this.#seed;
    for (let at = 0; at < key.length; at++) hash = mix(hash, key.charCodeAt(at));
    return mix(hash, 0) >>> this.#shift;
  }

  /** The same as `#slot(#key())`, or -1 when the name needs decoding. */
  #rawSlot(record: number): number {
    const { bytes } = this.#directory;
    const start = record + CENTRAL_LENGTH;
    const extra = start + u16(bytes, record + 28);
    if (fieldOffset(bytes, FIELD_UNICODE_PATH, extra, extra + u16(bytes, record + 30)) >= 0) return -1;
    const end = bytes[extra - 1] === 0x2f && bytes[extra - 2] !== 0x2f ? extra - 1 : extra;
    let hash = this.#seed;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      // Punctuation that starts a segment may be a `./` or a second slash.
      if (byte > 127 || byte === 0x5c || (byte < 0x30 && (at === start || bytes[at - 1] === 0x2f))) return -1;
      hash = mix(hash, byte);
    }
    return mix(hash, 0) >>> this.#shift;
  }
}

export function mix(hash: number, unit: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ unit, 0x9e3779b1);
}
