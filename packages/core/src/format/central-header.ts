// APPNOTE 4.3.12 and, for Zip64, 4.5.3.
import { concat, u16, u32 } from '../base/bytes.js';
import { CENTRAL_LENGTH, CENTRAL_SIGNATURE, FIELD_ZIP64, MAX16, MAX32, VERSION_ZIP64 } from './constants.js';
import { encodeFields, findField, fit16, parseFields, replaceFields } from './extra-fields.js';
import { FieldReader, FieldWriter } from './fields.js';
import type { Header, RecordAddress } from './header.js';

// Where the fields lie that a walk over a million records reads without parsing them.
export const NAME_LENGTH_AT = 28;
export const EXTRA_LENGTH_AT = 30;
const COMMENT_LENGTH_AT = 32;
export const VOLUME_AT = 34;
export const OFFSET_AT = 42;

/** The values that the Zip64 field can take over, in its order. The volume may follow them. */
const WIDE_FIELDS = ['size', 'compressedSize', 'offset'] as const;

export function centralLength(bytes: Uint8Array, at: number): number {
  return (
    CENTRAL_LENGTH +
    u16(bytes, at + NAME_LENGTH_AT) +
    u16(bytes, at + EXTRA_LENGTH_AT) +
    u16(bytes, at + COMMENT_LENGTH_AT)
  );
}

export function parseCentral(bytes: Uint8Array, at: number): Header {
  const fields = new FieldReader(bytes, at + 4);
  const versionMadeBy = fields.u16();
  const versionNeeded = fields.u16();
  const flags = fields.u16();
  const method = fields.u16();
  const dosTime = fields.u32();
  const crc32 = fields.u32();
  const compressedSize = fields.u32();
  const size = fields.u32();
  const nameLength = fields.u16();
  const extraLength = fields.u16();
  const commentLength = fields.u16();
  const header: Header = {
    versionMadeBy,
    versionNeeded,
    flags,
    method,
    dosTime,
    crc32,
    compressedSize,
    size,
    volume: fields.u16(),
    internalAttributes: fields.u16(),
    externalAttributes: fields.u32(),
    offset: fields.u32(),
    name: fields.bytes(nameLength),
    extra: fields.bytes(extraLength),
    comment: fields.bytes(commentLength),
  };
  const zip64 = findField(header.extra, FIELD_ZIP64);
  if (zip64) widen(header, zip64);
  return header;
}

function widen(header: Header, zip64: Uint8Array): void {
  const fields = new FieldReader(zip64);
  let left = zip64.length;
  for (const field of WIDE_FIELDS) {
    if (header[field] !== MAX32 || left < 8) continue;
    header[field] = fields.u64();
    left -= 8;
  }
  if (header.volume === MAX16 && left >= 4) header.volume = fields.u32();
}

/** `ownExtra` holds no Zip64 field: one is added with exactly the values that overflow, as 7-Zip demands. */
export function encodeCentral(header: Header, ownExtra: Uint8Array, forceZip64: boolean): Uint8Array {
  const wide = WIDE_FIELDS.filter((field) => header[field] >= MAX32 || (forceZip64 && field !== 'offset'));
  const narrow = (field: (typeof WIDE_FIELDS)[number]): number =>
    wide.includes(field) ? MAX32 : header[field];
  const zip64Length = 8 * wide.length + (header.volume < MAX16 ? 0 : 4);
  let extra = ownExtra;
  if (zip64Length) {
    const zip64 = new FieldWriter(zip64Length);
    for (const field of wide) zip64.u64(header[field]);
    if (header.volume >= MAX16) zip64.u32(header.volume);
    extra = concat([encodeFields([{ id: FIELD_ZIP64, data: zip64.record }]), ownExtra]);
  }
  return new FieldWriter(CENTRAL_LENGTH + header.name.length + extra.length + header.comment.length)
    .u32(CENTRAL_SIGNATURE)
    .u16(header.versionMadeBy)
    .u16(Math.max(header.versionNeeded, zip64Length ? VERSION_ZIP64 : 0))
    .u16(header.flags)
    .u16(header.method)
    .u32(header.dosTime)
    .u32(header.crc32)
    .u32(narrow('compressedSize'))
    .u32(narrow('size'))
    .u16(header.name.length)
    .u16(fit16(extra, 'The extra data'))
    .u16(header.comment.length)
    .u16(Math.min(header.volume, MAX16))
    .u16(header.internalAttributes)
    .u32(header.externalAttributes)
    .u32(narrow('offset'))
    .bytes(header.name)
    .bytes(extra)
    .bytes(header.comment).record;
}

/** The record of an entry that now lies at `place`. Nothing else in it changes unless a field must widen. */
export function relocateCentral(record: Uint8Array, { volume, offset }: RecordAddress): Uint8Array {
  const old = u32(record, OFFSET_AT);
  if (old === MAX32 || offset >= MAX32 || u16(record, VOLUME_AT) !== volume) {
    return reencodeCentral({ ...parseCentral(record, 0), volume, offset });
  }
  if (old === offset) return record;
  return new FieldWriter(record.length)
    .bytes(record.subarray(0, OFFSET_AT))
    .u32(offset)
    .bytes(record.subarray(CENTRAL_LENGTH)).record;
}

/** Encodes a header that was parsed, whose Zip64 field may no longer be right. */
export function reencodeCentral(header: Header): Uint8Array {
  return encodeCentral(header, encodeFields(replaceFields(parseFields(header.extra), [FIELD_ZIP64])), false);
}
