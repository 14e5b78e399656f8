// How headers declare encryption: APPNOTE 6.1 and 7, and WinZip's AES specification.

import type { EncryptionScheme } from '../plugins/cipher.js';
import type { ExtraField } from '../plugins/extension.js';
import { FIELD_AES, FLAG_DESCRIPTOR, FLAG_ENCRYPTED, FLAG_STRONG, METHOD_AES } from './constants.js';
import { findField } from './extra-fields.js';
import { FieldReader, FieldWriter } from './fields.js';
import type { Header } from './header.js';

/** In the order of the AES field's strength byte. */
const SCHEMES: readonly EncryptionScheme[] = ['zipcrypto', 'aes128', 'aes192', 'aes256'];

/** The letters "AE". */
const AES_VENDOR = 0x4541;

function aesField(header: Header): { version: number; scheme: EncryptionScheme; method: number } | undefined {
  const data = header.method === METHOD_AES ? findField(header.extra, FIELD_AES) : undefined;
  if (!data || data.length < 7) return;
  const fields = new FieldReader(data);
  const version = fields.u16() & 255;
  fields.skip(2); // The vendor.
  const strength = data[fields.skip(1)];
  return strength >= 1 && strength <= 3
    ? { version, scheme: SCHEMES[strength], method: fields.u16() }
    : undefined;
}

export function readEncryption(header: Header): EncryptionScheme | 'strong' | undefined {
  if (!(header.flags & FLAG_ENCRYPTED)) return;
  const aes = aesField(header);
  if (aes) return aes.scheme;
  return header.flags & FLAG_STRONG || header.method === METHOD_AES ? 'strong' : 'zipcrypto';
}

/** The compression method, which AES moves into its extra field. */
export function readMethod(header: Header): number {
  return aesField(header)?.method ?? header.method;
}

/** AE-2 leaves the CRC out, since it would leak the content of short entries. */
export function hasCrc(header: Header): boolean {
  return aesField(header)?.version !== 2;
}

/** A writer that streams does not know the CRC in time, and checks against the DOS time instead. */
export function checkByte(header: Header): number {
  return (header.flags & FLAG_DESCRIPTOR ? header.dosTime >>> 8 : header.crc32 >>> 24) & 255;
}

/** The lengths of what a scheme puts before and after the data. */
export function framingLengths(scheme: EncryptionScheme): [header: number, trailer: number] {
  return scheme === 'zipcrypto' ? [12, 0] : [6 + 4 * SCHEMES.indexOf(scheme), 10];
}

export function encodeAesField(scheme: EncryptionScheme, version: number, method: number): ExtraField {
  const strength = SCHEMES.indexOf(scheme);
  return {
    id: FIELD_AES,
    data: new FieldWriter(7).u16(version).u16(AES_VENDOR).u8(strength).u16(method).record,
  };
}
