import type { Chunks } from '../base/chunks.js';
import { askPassword } from '../entry/passwords.js';
import type { Settings } from '../entry/settings.js';
import { encodeUtf8 } from '../format/charsets.js';
import { FIELD_AES, FLAG_ENCRYPTED, METHOD_AES } from '../format/constants.js';
import { checkByte, encodeAesField, findCipher, framing } from '../format/encryption.js';
import type { Cipher, EncryptionScheme } from '../plugins/cipher.js';
import { type Draft, setFields } from './draft.js';
import type { EntryFormat } from './options.js';

export interface Encryption {
  readonly cipher: Cipher;
  readonly scheme: EncryptionScheme;
  readonly password: Uint8Array;
  readonly aesVersion: number;
}

export function asksEncryption({ password, encryption }: EntryFormat): boolean {
  return encryption !== false && (password !== undefined || encryption !== undefined);
}

export async function chooseEncryption(
  name: string,
  format: EntryFormat,
  settings: Settings,
): Promise<Encryption | undefined> {
  if (!asksEncryption(format)) return;
  if (format.password === undefined) throw new TypeError('Encryption needs a password');
  const password = await askPassword(format.password, name);
  if (password === undefined) return;
  if (password.length === 0) throw new RangeError('The password is empty');
  const scheme = format.encryption || 'aes256';
  return {
    cipher: findCipher(settings.ciphers, scheme, name),
    scheme,
    password: typeof password === 'string' ? encodeUtf8(password) : password,
    aesVersion: format.aesVersion ?? 2,
  };
}

export function overhead(encryption: Encryption | undefined): number {
  const [header, trailer] = encryption ? framing(encryption.scheme) : [0, 0];
  return header + trailer;
}

export function omitsCrc(encryption: Encryption | undefined): boolean {
  return encryption?.scheme !== 'zipcrypto' && encryption?.aesVersion === 2;
}

/** Says in the headers, whose method is set, that the data is encrypted. */
export function declareEncryption(draft: Draft, { scheme, aesVersion }: Encryption): void {
  const { header } = draft;
  header.flags |= FLAG_ENCRYPTED;
  header.versionNeeded = Math.max(header.versionNeeded, scheme === 'zipcrypto' ? 20 : 51);
  if (scheme === 'zipcrypto') return;
  setFields(draft, [FIELD_AES], [encodeAesField(scheme, aesVersion, header.method)]);
  header.method = METHOD_AES;
}

export async function* encrypt(
  data: Chunks,
  { header }: Draft,
  { cipher, scheme, password }: Encryption,
): Chunks {
  const encryptor = await cipher.encrypt({ scheme, password, checkByte: checkByte(header) });
  yield encryptor.header;
  for await (const chunk of data) yield await encryptor.update(chunk);
  yield await encryptor.finish();
}
