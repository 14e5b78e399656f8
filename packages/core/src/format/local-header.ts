// APPNOTE 4.3.7.

import { sameBytes, u16, u32, u64Rounded } from '../base/bytes.js';
import type { ExtraField } from '../plugins/extension.js';
import {
  FIELD_ALIGNMENT,
  FIELD_GROWTH_HINT,
  FIELD_ZIP64,
  FLAG_DESCRIPTOR,
  FLAG_MASKED,
  LOCAL_LENGTH,
  LOCAL_SIGNATURE,
  MAX32,
  METHOD_STORE,
  VERSION_ZIP64,
} from './constants.js';
import { encodeFields, findField, fit16, parseFields } from './extra-fields.js';
import { FieldReader, FieldWriter } from './fields.js';
import { blankHeader, type Header } from './header.js';

/**
 * Whether a local header has the Zip64 field. `reserved` holds its place with a padding field of the
 * same length, so that the header can be patched either way once the sizes are known.
 */
export type LocalZip64 = 'absent' | 'reserved' | 'present';

// Where the fields lie that every read looks at without parsing the header.
const FLAGS_AT = 6;
const METHOD_AT = 8;
const CRC_AT = 14;
const NAME_LENGTH_AT = 26;
const EXTRA_LENGTH_AT = 28;
/** Starts the data of a growth hint, the padding field of Office documents (APPNOTE 4.6.10). */
const GROWTH_HINT_SIGNATURE = 0xa028;

export function localLength(bytes: Uint8Array, at = 0): number {
  return LOCAL_LENGTH + u16(bytes, at + NAME_LENGTH_AT) + u16(bytes, at + EXTRA_LENGTH_AT);
}

/** `bytes` starts with the whole header. */
export function parseLocal(bytes: Uint8Array): Header {
  const fields = new FieldReader(bytes, 4);
  const header = blankHeader();
  header.versionNeeded = fields.u16();
  header.flags = fields.u16();
  header.method = fields.u16();
  header.dosTime = fields.u32();
  header.crc32 = fields.u32();
  header.compressedSize = fields.u32();
  header.size = fields.u32();
  const nameLength = fields.u16();
  const extraLength = fields.u16();
  header.name = fields.bytes(nameLength);
  header.extra = fields.bytes(extraLength);
  const wide = findField(header.extra, FIELD_ZIP64);
  // The field must hold both sizes here, but some writers put in only the one that overflowed.
  if (wide && wide.length >= 8) {
    if (header.size === MAX32) header.size = u64Rounded(wide, 0);
    if (header.compressedSize === MAX32) header.compressedSize = u64Rounded(wide, wide.length < 16 ? 0 : 8);
  }
  return header;
}

/** With `align` above 1, pads so that the data starts at a multiple of it, given `header.offset`. */
export function encodeLocal(
  header: Header,
  fields: readonly ExtraField[],
  zip64: LocalZip64,
  align: number,
): Uint8Array {
  const wide = zip64 === 'present';
  const all = [...fields];
  if (wide)
    all.unshift({
      id: FIELD_ZIP64,
      data: new FieldWriter(16).u64(header.size).u64(header.compressedSize).record,
    });
  if (zip64 === 'reserved')
    all.push({ id: FIELD_GROWTH_HINT, data: new FieldWriter(16).u16(GROWTH_HINT_SIGNATURE).record });
  if (align > 1) {
    const end = all.reduce((sum, { data }) => sum + 4 + data.length, LOCAL_LENGTH + header.name.length + 6);
    const padding = (align - ((header.offset + end) % align)) % align;
    all.push({ id: FIELD_ALIGNMENT, data: new FieldWriter(2 + padding).u16(align).record });
  }
  const extra = encodeFields(all);
  return new FieldWriter(LOCAL_LENGTH + header.name.length + extra.length)
    .u32(LOCAL_SIGNATURE)
    .u16(Math.max(header.versionNeeded, wide || header.offset >= MAX32 ? VERSION_ZIP64 : 0))
    .u16(header.flags)
    .u16(header.method)
    .u32(header.dosTime)
    .u32(header.crc32)
    .u32(wide ? MAX32 : header.compressedSize)
    .u32(wide ? MAX32 : header.size)
    .u16(header.name.length)
    .u16(fit16(extra, 'The extra data'))
    .bytes(header.name)
    .bytes(extra).record;
}

/** The alignment that a local header's extra data declares, or 1. */
export function declaredAlignment(extra: Uint8Array): number {
  const field = findField(extra, FIELD_ALIGNMENT);
  const value = field && field.length >= 2 ? u16(field, 0) : 0;
  // Apache Commons Compress keeps a flag in the top bit.
  return value & -value || 1;
}

/** Whether the extra data ends in the zeros with which zipalign pads. */
export function isPadded({ extra }: Header): boolean {
  return extra.at(-1) === 0 && encodeFields(parseFields(extra)).length < extra.length;
}

/**
 * The alignment that an entry has on purpose. zipalign declares none, and pads only where it must, so in a container
 * whatever boundary a stored entry starts on is kept. That costs a few bytes on average.
 */
export function foundAlignment(local: Header, dataStart: number, isContainer: boolean): number {
  const declared = declaredAlignment(local.extra);
  if (declared > 1 || local.method !== METHOD_STORE || !(isContainer || isPadded(local))) return declared;
  const start = dataStart % 0x4000 || 0x4000;
  return start % 4 ? 1 : start & -start;
}

/** Whether the local header that starts `bytes` says of name, method and CRC what the central one does. */
export function agrees(bytes: Uint8Array, central: Header): boolean {
  const flags = u16(bytes, FLAGS_AT);
  if (flags & FLAG_MASKED) return true;
  const name = bytes.subarray(LOCAL_LENGTH, LOCAL_LENGTH + u16(bytes, NAME_LENGTH_AT));
  const hasOtherCrc = !(flags & FLAG_DESCRIPTOR) && u32(bytes, CRC_AT) !== central.crc32;
  return sameBytes(name, central.name) && u16(bytes, METHOD_AT) === central.method && !hasOtherCrc;
}
