import type { Extension } from '@zipwright/core';
import { FIELD_LISTING, LISTING_NAME } from './fields.js';

/**
 * Makes a writer store the central directory as a last entry, and mask the local headers. With a password
 * that hides the names. Only Zipwright and minizip-ng can list such an archive; reading needs no extension.
 */
export function zippedDirectory(): Extension {
  return {
    listing: {
      localName: (volume, offset) => `${volume.toString(16)}_${offset.toString(16)}`,
      entry(count) {
        const data = new Uint8Array(8);
        new DataView(data.buffer).setBigUint64(0, BigInt(count), true);
        return { name: LISTING_NAME, centralExtraFields: [{ id: FIELD_LISTING, data }] };
      },
    },
  };
}
