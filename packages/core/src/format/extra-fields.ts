// The extra data of a header: a list of id, length and bytes (APPNOTE 4.5).

import { EMPTY, u16 } from '../base/bytes.js';
import type { ExtraField } from '../plugins/extension.js';
import { MAX16 } from './constants.js';
import { FieldWriter } from './fields.js';

/** Stops at a field that overruns, and leaves out the zeros with which zipalign pads. */
export function parseFields(extra: Uint8Array): ExtraField[] {
  const fields: ExtraField[] = [];
  for (let at = 0, end = 4; end <= extra.length; at = end, end += 4) {
    end += u16(extra, at + 2);
    const id = u16(extra, at);
    if (end <= extra.length && (id || end > at + 4)) fields.push({ id, data: extra.subarray(at + 4, end) });
  }
  return fields;
}

/** Where the first whole field with this id starts, or -1. It allocates nothing, for use on every record. */
export function fieldOffset(bytes: Uint8Array, id: number, start: number, end: number): number {
  for (let at = start; at + 4 <= end; ) {
    const next = at + 4 + u16(bytes, at + 2);
    if (next <= end && u16(bytes, at) === id) return at;
    at = next;
  }
  return -1;
}

export function findField(extra: Uint8Array, id: number): Uint8Array | undefined {
  const at = fieldOffset(extra, id, 0, extra.length);
  return at < 0 ? undefined : extra.subarray(at + 4, at + 4 + u16(extra, at + 2));
}

/** Whether the fields fill the extra data exactly. */
export function isWellFormed(extra: Uint8Array): boolean {
  let at = 0;
  while (at + 4 <= extra.length) at += 4 + u16(extra, at + 2);
  return at === extra.length;
}

export function encodeFields(fields: readonly ExtraField[]): Uint8Array {
  if (fields.length === 0) return EMPTY;
  const extra = new FieldWriter(fields.reduce((length, { data }) => length + 4 + data.length, 0));
  for (const { id, data } of fields) extra.u16(id).u16(fit16(data, 'An extra field')).bytes(data);
  return extra.record;
}

/** `fields` less those with the given ids, followed by `added`. */
export function replaceFields(
  fields: readonly ExtraField[],
  ids: readonly number[],
  added: readonly ExtraField[] = [],
): readonly ExtraField[] {
  if (fields.length === 0) return added;
  return [...fields.filter(({ id }) => !ids.includes(id)), ...added];
}

/** The length of something that a 16-bit field must count. */
export function fit16(bytes: Uint8Array, what: string): number {
  if (bytes.length > MAX16)
    throw new RangeError(`${what} is ${bytes.length} bytes long; the most is ${MAX16}`);
  return bytes.length;
}
