import { encodeUtf8 } from '../base/utf8.js';
import { FIELD_AES, FLAG_MASKED } from '../format/constants.js';
import type { Header } from '../format/header.js';
import type { ExtraField, ListingLayout } from '../plugins/extension.js';

/** A local header that tells nothing which a zipped directory is meant to hide (APPNOTE 7.1.9). */
export function maskHeader(
  header: Header,
  fields: readonly ExtraField[],
  listing: ListingLayout,
): { header: Header; fields: ExtraField[] } {
  const name = encodeUtf8(listing.localName(header.volume, header.offset));
  return {
    header: { ...header, name, flags: header.flags | FLAG_MASKED, dosTime: 0, crc32: 0, size: 0 },
    fields: fields.filter(({ id }) => id === FIELD_AES),
  };
}
