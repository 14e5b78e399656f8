import { asBytes, sameBytes } from '../base/bytes.js';
import { encodeUtf8 } from '../base/utf8.js';
import type { ZipEntry } from '../entry/entry.js';
import { ZipError } from '../errors.js';
import { cp437, resolveCharset } from '../format/charsets.js';
import { encodeExactly } from '../format/legacy-encoder.js';
import { isAscii } from '../format/text.js';
import type { Password } from '../plugins/cipher.js';

export async function askPassword(
  password: Password | undefined,
  name: string,
): Promise<string | Uint8Array | undefined> {
  const given = typeof password === 'function' ? await password({ name }) : password;
  if (given === undefined || typeof given === 'string') return given;
  const bytes = asBytes(given);
  if (!bytes) throw new TypeError('password must be text or a Uint8Array, or a function that gives one');
  return bytes;
}

/** The bytes that a password may have had for its writer: UTF-8, or the code page of that machine. */
export async function passwordCandidates(
  entry: ZipEntry,
  given: Password | undefined,
): Promise<Uint8Array[]> {
  const { settings, name } = entry;
  const password = await askPassword(given ?? settings.password, name);
  if (password === undefined) {
    throw new ZipError('PASSWORD_REQUIRED', 'The entry is encrypted; give a password', { entry: name });
  }
  if (typeof password !== 'string') return [password];
  const candidates = [encodeUtf8(password)];
  for (const charset of isAscii(password) ? [] : [settings.charset, cp437, resolveCharset('1252')]) {
    const bytes = encodeExactly(password, charset);
    if (bytes && !candidates.some((known) => sameBytes(known, bytes))) candidates.push(bytes);
  }
  return candidates;
}
