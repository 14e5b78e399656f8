// APPNOTE 4.3.7.
import { pack, sameBytes, u16, u32, u64Rounded } from '../base/bytes.js';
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
} from './constants.js';
import { encodeFields, findField, fit16 } from './extra-fields.js';
import { blankHeader, type Header } from './header.js';

/**
 * Whether a local header has the Zip64 field. `reserved` holds its place with a padding field of the
 * same length, so that the header can be patched either way once the sizes are known.
 */
export type LocalZip64 = 'absent' | 'reserved' | 'present';

export function localLength(bytes: Uint8Array, at = 0): number {
  return LOCAL_LENGTH + u16(bytes, at + 26) + u16(bytes, at + 28);
}

/** `bytes` starts with the whole header. */
export function localExtra(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(LOCAL_LENGTH + u16(bytes, 26), localLength(bytes));
}

/** `bytes` starts with the whole header. */
export function parseLocal(bytes: Uint8Array): Header {
  const nameEnd = LOCAL_LENGTH + u16(bytes, 26);
  const header: Header = {
    ...blankHeader(),
    versionNeeded: u16(bytes, 4),
    flags: u16(bytes, 6),
    method: u16(bytes, 8),
    dosTime: u32(bytes, 10),
    crc32: u32(bytes, 14),
    compressedSize: u32(bytes, 18),
    size: u32(bytes, 22),
    name: bytes.subarray(LOCAL_LENGTH, nameEnd),
    extra: localExtra(bytes),
  };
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
  if (wide) all.unshift({ id: FIELD_ZIP64, data: pack('88', [header.size, header.compressedSize]) });
  if (zip64 === 'reserved') all.push({ id: FIELD_GROWTH_HINT, data: pack('88', [0xa028, 0]) });
  if (align > 1) {
    const end = all.reduce((sum, { data }) => sum + 4 + data.length, LOCAL_LENGTH + header.name.length + 6);
    const padding = (align - ((header.offset + end) % align)) % align;
    all.push({ id: FIELD_ALIGNMENT, data: pack('2', [align], new Uint8Array(padding)) });
  }
  const extra = encodeFields(all);
  return pack(
    '4222444422',
    [
      LOCAL_SIGNATURE,
      Math.max(header.versionNeeded, wide || header.offset >= MAX32 ? 45 : 0),
      header.flags,
      header.method,
      header.dosTime,
      header.crc32,
      wide ? MAX32 : header.compressedSize,
      wide ? MAX32 : header.size,
      header.name.length,
      fit16(extra, 'The extra data'),
    ],
    header.name,
    extra,
  );
}

/** The alignment that a local header's extra data declares, or 1. */
export function declaredAlignment(extra: Uint8Array): number {
  const field = findField(extra, FIELD_ALIGNMENT);
  const value = field && field.length >= 2 ? u16(field, 0) : 0;
  // Apache Commons Compress keeps a flag in the top bit.
  return value & -value || 1;
}

/** Whether the local header that starts `bytes` says of name, method and CRC what the central one does. */
export function agrees(bytes: Uint8Array, central: Header): boolean {
  const { flags, name, method, crc32 } = parseLocal(bytes);
  const hasCrc = !(flags & FLAG_DESCRIPTOR);
  return (
    !!(flags & FLAG_MASKED) ||
    (sameBytes(name, central.name) && method === central.method && !(hasCrc && crc32 !== central.crc32))
  );
}
