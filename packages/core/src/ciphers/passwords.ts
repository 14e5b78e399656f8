import { asBytes, sameBytes } from '../base/bytes.js';
import { type Steps, wait } from '../base/steps.js';
import { encodeUtf8, isAscii } from '../base/utf8.js';
import { type BuiltInCharset, cp437, resolveCharset } from '../format/charsets.js';
import { encodeExactly } from '../format/legacy-encoder.js';
import type { Password } from '../plugins/cipher.js';

export function* askPassword(password: Password, name: string): Steps<string | Uint8Array | undefined> {
  const given = typeof password === 'function' ? yield* wait(password({ name })) : password;
  if (given === undefined || typeof given === 'string') return given;
  const bytes = asBytes(given);
  if (!bytes) throw new TypeError('password must be text or a Uint8Array, or a function that gives one');
  return bytes;
}

/** The bytes that a password may have had for its writer: UTF-8, or the code page of that machine. */
export function spellings(
  password: string | Uint8Array,
  archiveCharset: BuiltInCharset | undefined,
): Uint8Array[] {
  if (typeof password !== 'string') return [password];
  const candidates = [encodeUtf8(password)];
  for (const charset of isAscii(password)
    ? []
    : [archiveCharset?.guessed ?? archiveCharset, cp437, resolveCharset('1252')]) {
    const bytes = encodeExactly(password, charset);
    if (bytes && !candidates.some((known) => sameBytes(known, bytes))) candidates.push(bytes);
  }
  return candidates;
}
