// Joins the central records that survive to the local headers that were found.

import { sameBytes } from '../base/bytes.js';
import { wideHash } from '../base/hash.js';
import { FIELD_AES, FIELD_ALIGNMENT, FIELD_GROWTH_HINT } from '../format/constants.js';
import { encodeFields, parseFields, replaceFields } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import type { Found } from './walk.js';

function key({ name, crc32 }: Header): number {
  return wideHash(name) + crc32;
}

/** Finds each record's local header. The offset may be wrong, or the name, or bytes may have moved. */
export class Matcher {
  readonly #byPosition = new Map<number, Found>();
  readonly #byKey = new Map<number, Found[]>();

  constructor(found: readonly Found[]) {
    for (const item of found) {
      this.#byPosition.set(item.header.offset, item);
      const alike = this.#byKey.get(key(item.header));
      if (alike) alike.push(item);
      else this.#byKey.set(key(item.header), [item]);
    }
  }

  /** The local headers that no record has taken. */
  get rest(): Found[] {
    return [...this.#byPosition.values()];
  }

  /** What most records need added to their offsets, which is the length of a prefix that they ignore. */
  commonShift(records: readonly Header[]): number | undefined {
    const votes = new Map<number, number>();
    for (const record of records) {
      const alike = this.#byKey.get(key(record));
      if (alike?.length !== 1) continue;
      const shift = alike[0].header.offset - record.offset;
      votes.set(shift, (votes.get(shift) ?? 0) + 1);
    }
    return [...votes].sort((a, b) => b[1] - a[1])[0]?.[0];
  }

  /** Takes the local header that lies where the record says, if it has the record's name. */
  takeExact(record: Header): Found | undefined {
    const there = this.#byPosition.get(record.offset);
    return there && sameBytes(there.header.name, record.name) ? this.#take(there) : undefined;
  }

  /** Takes one with the record's CRC, and its name or its place. An older version of the entry has neither. */
  takeAlike(record: Header): Found | undefined {
    const alike = this.#byKey.get(key(record)) ?? [];
    for (let item = alike.pop(); item; item = alike.pop()) {
      if (this.#byPosition.has(item.header.offset)) return this.#take(item);
    }
    const there = this.#byPosition.get(record.offset);
    return there?.header.crc32 === record.crc32 ? this.#take(there) : undefined;
  }

  #take(item: Found): Found {
    this.#byPosition.delete(item.header.offset);
    return item;
  }
}

/** A central header that says what the local one does, with whatever else its old record holds. */
export function centralFrom(local: Header, record?: Header): Header {
  const fields = parseFields(local.extra);
  if (!record) {
    const extra = encodeFields(replaceFields(fields, [FIELD_ALIGNMENT, FIELD_GROWTH_HINT]));
    return { ...local, versionMadeBy: local.versionNeeded & 255, extra };
  }
  const { versionMadeBy, internalAttributes, externalAttributes, comment } = record;
  const aes = fields.filter(({ id }) => id === FIELD_AES);
  const extra = encodeFields(replaceFields(parseFields(record.extra), [FIELD_AES], aes));
  return { ...local, versionMadeBy, internalAttributes, externalAttributes, comment, extra };
}
