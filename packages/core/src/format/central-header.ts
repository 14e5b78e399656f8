// APPNOTE 4.3.12 and, for Zip64, 4.5.3.
import { EMPTY, pack, u16, u32, u64 } from '../base/bytes.js';
import { CENTRAL_LENGTH, CENTRAL_SIGNATURE, FIELD_ZIP64, MAX16, MAX32 } from './constants.js';
import { encodeFields, findField, fit16, parseFields, replaceFields } from './extra-fields.js';
import type { Header } from './header.js';

const WIDE_FIELDS = ['size', 'compressedSize', 'offset'] as const;

export function centralLength(bytes: Uint8Array, at: number): number {
  return CENTRAL_LENGTH + u16(bytes, at + 28) + u16(bytes, at + 30) + u16(bytes, at + 32);
}

export function parseCentral(bytes: Uint8Array, at: number): Header {
  const nameEnd = at + CENTRAL_LENGTH + u16(bytes, at + 28);
  const extraEnd = nameEnd + u16(bytes, at + 30);
  const end = extraEnd + u16(bytes, at + 32);
  const header: Header = {
    versionMadeBy: u16(bytes, at + 4),
    versionNeeded: u16(bytes, at + 6),
    flags: u16(bytes, at + 8),
    method: u16(bytes, at + 10),
    dosTime: u32(bytes, at + 12),
    crc32: u32(bytes, at + 16),
    compressedSize: u32(bytes, at + 20),
    size: u32(bytes, at + 24),
    volume: u16(bytes, at + 34),
    internalAttributes: u16(bytes, at + 36),
    externalAttributes: u32(bytes, at + 38),
    offset: u32(bytes, at + 42),
    name: bytes.subarray(at + CENTRAL_LENGTH, nameEnd),
    extra: extraEnd > nameEnd ? bytes.subarray(nameEnd, extraEnd) : EMPTY,
    comment: end > extraEnd ? bytes.subarray(extraEnd, end) : EMPTY,
  };
  const wide = findField(header.extra, FIELD_ZIP64);
  if (wide) {
    let next = 0;
    for (const field of WIDE_FIELDS) {
      if (header[field] !== MAX32 || next + 8 > wide.length) continue;
      header[field] = u64(wide, next);
      next += 8;
    }
    if (header.volume === MAX16 && next + 4 <= wide.length) header.volume = u32(wide, next);
  }
  return header;
}

/** `header.extra` holds no Zip64 field: one is added with exactly the values that overflow, as 7-Zip demands. */
export function encodeCentral(header: Header, forceZip64: boolean): Uint8Array {
  const wide: number[] = [];
  const [size, compressedSize, offset] = WIDE_FIELDS.map((field) => {
    if (header[field] < MAX32 && !(forceZip64 && field !== 'offset')) return header[field];
    wide.push(header[field]);
    return MAX32;
  });
  const widths = '8'.repeat(wide.length) + (header.volume < MAX16 ? '' : '4');
  const zip64 = widths
    ? encodeFields([{ id: FIELD_ZIP64, data: pack(widths, [...wide, header.volume]) }])
    : EMPTY;
  const extra = widths ? pack('', [], zip64, header.extra) : header.extra;
  return pack(
    '4222244442222244',
    [
      CENTRAL_SIGNATURE,
      header.versionMadeBy,
      Math.max(header.versionNeeded, widths ? 45 : 0),
      header.flags,
      header.method,
      header.dosTime,
      header.crc32,
      compressedSize,
      size,
      header.name.length,
      fit16(extra, 'The extra data'),
      header.comment.length,
      Math.min(header.volume, MAX16),
      header.internalAttributes,
      header.externalAttributes,
      offset,
    ],
    header.name,
    extra,
    header.comment,
  );
}

/** The record of an entry that now lies at `place`. Nothing else in it changes unless a field must widen. */
export function relocateCentral(record: Uint8Array, place: { volume: number; offset: number }): Uint8Array {
  if (u32(record, 42) < MAX32 && place.offset < MAX32 && u16(record, 34) === place.volume) {
    if (u32(record, 42) === place.offset) return record;
    return pack('', [], record.subarray(0, 42), pack('4', [place.offset]), record.subarray(CENTRAL_LENGTH));
  }
  return reencodeCentral({ ...parseCentral(record, 0), volume: place.volume, offset: place.offset });
}

/** Encodes a header that was parsed, whose Zip64 field may no longer be right. */
export function reencodeCentral(header: Header): Uint8Array {
  const extra = encodeFields(replaceFields(parseFields(header.extra), [FIELD_ZIP64]));
  return encodeCentral({ ...header, extra }, false);
}
