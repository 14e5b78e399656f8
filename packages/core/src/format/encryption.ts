// How headers declare encryption: APPNOTE 6.1 and 7, and WinZip's AES specification.
import { pack, u16 } from '../base/bytes.js';
import type { EncryptionScheme } from '../plugins/cipher.js';
import type { ExtraField } from '../plugins/extension.js';
import { FIELD_AES, FLAG_DESCRIPTOR, FLAG_ENCRYPTED, FLAG_STRONG, METHOD_AES } from './constants.js';
import { findField } from './extra-fields.js';
import type { Header } from './header.js';

/** In the order of the AES field's strength byte. */
const SCHEMES: readonly EncryptionScheme[] = ['zipcrypto', 'aes128', 'aes192', 'aes256'];

function aesField(header: Header): Uint8Array | undefined {
  const field = header.method === METHOD_AES ? findField(header.extra, FIELD_AES) : undefined;
  return field && field.length >= 7 && field[4] >= 1 && field[4] <= 3 ? field : undefined;
}

export function readEncryption(header: Header): EncryptionScheme | 'strong' | undefined {
  if (!(header.flags & FLAG_ENCRYPTED)) return;
  const aes = aesField(header);
  if (aes) return SCHEMES[aes[4]];
  return header.flags & FLAG_STRONG || header.method === METHOD_AES ? 'strong' : 'zipcrypto';
}

/** The compression method, which AES moves into its extra field. */
export function readMethod(header: Header): number {
  const aes = aesField(header);
  return aes ? u16(aes, 5) : header.method;
}

/** AE-2 leaves the CRC out, since it would leak the content of short entries. */
export function hasCrc(header: Header): boolean {
  return aesField(header)?.[0] !== 2;
}

/** A writer that streams does not know the CRC in time, and checks against the DOS time instead. */
export function checkByte(header: Header): number {
  return (header.flags & FLAG_DESCRIPTOR ? header.dosTime >>> 8 : header.crc32 >>> 24) & 255;
}

/** The lengths of what a scheme puts before and after the data. */
export function framing(scheme: EncryptionScheme): [header: number, trailer: number] {
  return scheme === 'zipcrypto' ? [12, 0] : [6 + 4 * SCHEMES.indexOf(scheme), 10];
}

export function encodeAesField(scheme: EncryptionScheme, version: number, method: number): ExtraField {
  return { id: FIELD_AES, data: pack('2212', [version, 0x4541, SCHEMES.indexOf(scheme), method]) };
}
