// A draft as bytes: the local header, the descriptor and the central record.
import { encodeUtf8 } from '../../base/utf8.js';
import { encodeCentral } from '../../format/central-header.js';
import { FIELD_AES, FLAG_DESCRIPTOR, FLAG_MASKED, LOCAL_LENGTH, MAX32 } from '../../format/constants.js';
import { encodeDescriptor } from '../../format/descriptor.js';
import { encodeFields } from '../../format/extra-fields.js';
import type { Header } from '../../format/header.js';
import { encodeLocal, type LocalZip64 } from '../../format/local-header.js';
import type { ListingLayout } from '../../plugins/extension.js';
import type { Draft } from './draft.js';

/** Below this, no method can push the compressed size past 4 GiB. */
const SURELY_NARROW = 0xd0000000;

export function needsZip64({ size, compressedSize }: Header): boolean {
  return size >= MAX32 || compressedSize >= MAX32;
}

/**
 * `known` says whether the draft has its final CRC and sizes. Until it has, its `size` is the input's length,
 * or `Infinity` when that is unknown.
 */
export function localZip64({ header, forceZip64 }: Draft, known: boolean): LocalZip64 {
  if (forceZip64 || (header.size < Infinity && needsZip64(header))) return 'present';
  return known || header.flags & FLAG_DESCRIPTOR || header.size < SURELY_NARROW ? 'absent' : 'reserved';
}

/** An upper bound on the local header's length, which is needed before its offset and padding are known. */
export function localRoom({ header, local, align }: Draft): number {
  const zip64AndMask = 20 + 32;
  const fields = local.reduce((sum, { data }) => sum + 4 + data.length, align > 1 ? align + 6 : 0);
  return LOCAL_LENGTH + header.name.length + fields + zip64AndMask;
}

/** With a descriptor to come, APPNOTE wants zeros for CRC and sizes. */
export function localHeader(
  draft: Draft,
  zip64: LocalZip64,
  known: boolean,
  listing?: ListingLayout,
): Uint8Array {
  const open = !known || draft.header.flags & FLAG_DESCRIPTOR;
  const header = open ? { ...draft.header, crc32: 0, compressedSize: 0, size: 0 } : draft.header;
  if (!listing) return encodeLocal(header, draft.local, zip64, draft.align);
  // It tells nothing which a zipped directory is meant to hide (APPNOTE 7.1.9).
  const name = encodeUtf8(listing.localName(header.volume, header.offset));
  const masked = { ...header, name, flags: header.flags | FLAG_MASKED, dosTime: 0, crc32: 0, size: 0 };
  return encodeLocal(
    masked,
    draft.local.filter(({ id }) => id === FIELD_AES),
    zip64,
    draft.align,
  );
}

export function descriptorOf({ header }: Draft, zip64: LocalZip64, listing?: ListingLayout): Uint8Array {
  const shown = listing ? { ...header, crc32: 0, size: 0 } : header;
  return encodeDescriptor(shown, zip64 === 'present' || needsZip64(shown));
}

export function centralRecord({ header, central, forceZip64 }: Draft): Uint8Array {
  return encodeCentral(header, encodeFields(central), forceZip64);
}
