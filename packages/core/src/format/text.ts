// Names and comments (APPNOTE appendix D, 4.6.8 and 4.6.9).

import { sameBytes, u32 } from '../base/bytes.js';
import { crc32 } from '../base/crc32.js';
import { decodeUtf8, encodeUtf8, isAscii } from '../base/utf8.js';
import type { Charset } from '../plugins/charset.js';
import type { ExtraField } from '../plugins/extension.js';
import type { BuiltInCharset } from './charsets.js';
import { cp437 } from './charsets.js';
import { FLAG_UTF8 } from './constants.js';
import { findField } from './extra-fields.js';
import { FieldWriter } from './fields.js';
import type { Header } from './header.js';

/** The caller's code page, else UTF-8 if the bytes are valid as that, else CP437. */
export function decodeUndeclared(
  bytes: Uint8Array,
  charset?: BuiltInCharset,
  onGuess?: (text: string) => void,
): string {
  if (charset) {
    const decoded = charset.decode(bytes);
    if (charset.guessed && !isAscii(decoded)) onGuess?.(decoded);
    return decoded;
  }
  const text = decodeUtf8(bytes);
  if (!text.includes('\ufffd') || sameBytes(encodeUtf8(text), bytes)) return text;
  const guess = cp437.decode(bytes);
  onGuess?.(guess);
  return guess;
}

/** The UTF-8 flag comes first, then the Unicode field `fieldId`. */
export function decodeText(
  bytes: Uint8Array,
  header: Header,
  fieldId: number,
  charset?: Charset,
  onGuess?: (text: string) => void,
): string {
  if (header.flags & FLAG_UTF8) return decodeUtf8(bytes);
  return unicodeText(bytes, header.extra, fieldId) ?? decodeUndeclared(bytes, charset, onGuess);
}

/** The text of the Unicode field that goes with `bytes`, unless a tool changed those and left it stale. */
export function unicodeText(bytes: Uint8Array, extra: Uint8Array, fieldId: number): string | undefined {
  const field = findField(extra, fieldId);
  const isUsable = field && field.length > 5 && field[0] === 1 && u32(field, 1) === crc32(bytes);
  return isUsable ? decodeUtf8(field.subarray(5)) : undefined;
}

/** The field that carries `text` beside its legacy bytes; none is needed for ASCII. */
export function unicodeFields(id: number, text: string, legacy: Uint8Array): ExtraField[] {
  if (isAscii(text)) return [];
  const version = 1;
  const utf8 = encodeUtf8(text);
  return [{ id, data: new FieldWriter(5 + utf8.length).u8(version).u32(crc32(legacy)).bytes(utf8).record }];
}
