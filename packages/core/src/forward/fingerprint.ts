// What a local and a central header must agree on, as a few numbers.

import { wideHash } from '../base/hash.js';
import { decodeUtf8, isAscii } from '../base/utf8.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { FIELD_UNICODE_PATH, FLAG_ENCRYPTED, FLAG_UTF8 } from '../format/constants.js';
import { readMethod } from '../format/encryption.js';
import { findField } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import { withoutSlash } from '../format/names.js';
import { decodeText, unicodeText } from '../format/text.js';
import type { Charset } from '../plugins/charset.js';

const NAME = 0;
const RAW_NAME = 1;
/** 1 when the name's meaning does not hang on a code page. */
const CERTAIN = 2;
const FIELDS = ['method', 'encryption', 'CRC', 'compressed size', 'size'];
export const FINGERPRINT_LENGTH = 8;

/** Whether a Unicode name only supplies the letters that its stand-in, such as `caf_` or `caf#U00e9`, could not hold. */
function fillsIn(text: string, raw: Uint8Array): boolean {
  if (isAscii(text)) return false;
  const unescaped = decodeUtf8(raw).replace(/[#%](?:U[\da-f]{4}|L0[\da-f]{5})/gi, (code) =>
    String.fromCodePoint(Number.parseInt(code.slice(2), 16)),
  );
  if (unescaped === text) return true;
  const characters = [...text.normalize()];
  return (
    characters.length === raw.length &&
    characters.every((each, at) => !isAscii(each) || each.charCodeAt(0) === raw[at])
  );
}

export function fingerprint(header: Header, charset: Charset | undefined): number[] {
  const { name: raw, flags, extra } = header;
  // A local header has no attributes to tell whether backslashes separate, or whether it is a folder's.
  const text = decodeText(raw, header, FIELD_UNICODE_PATH, charset);
  const name = withoutSlash(text.replaceAll('\\', '/'));
  const isPlain = raw.every((byte) => byte < 128 && byte !== 0x3f);
  const hasUsableField = !!unicodeText(raw, extra, FIELD_UNICODE_PATH);
  // A field that cannot be used still says that the bytes are only a stand-in.
  const isStandIn = hasUsableField ? fillsIn(text, raw) : !!findField(extra, FIELD_UNICODE_PATH);
  const certain = flags & FLAG_UTF8 || (isPlain ? !isStandIn : hasUsableField);
  return [
    wideHash(name),
    wideHash(raw),
    certain ? 1 : 0,
    readMethod(header),
    flags & FLAG_ENCRYPTED && header.method + 1,
    header.crc32,
    header.compressedSize,
    header.size,
  ];
}

/** Names the first thing that would make readers of the two headers disagree. */
export function firstDifference(local: ArrayLike<number>, central: ArrayLike<number>): string | undefined {
  // The same bytes with the encoding declared only once are one name.
  const sameName =
    local[NAME] === central[NAME] ||
    (local[RAW_NAME] === central[RAW_NAME] && !(local[CERTAIN] && central[CERTAIN]));
  return sameName ? FIELDS.find((_, at) => local[3 + at] !== central[3 + at]) : 'name';
}

/** Fails, or only warns when the check is switched off. */
export function reportMismatch(
  { warn }: Settings,
  check: boolean | undefined,
  message: string,
  entry?: string,
): void {
  if (check !== false) throw new ZipError('HEADER_MISMATCH', message, { entry });
  warn('HEADER_DIFFERENCE', message, entry);
}

export function compareHeaders(
  local: ArrayLike<number>,
  central: ArrayLike<number>,
  settings: Settings,
  entry: string,
): void {
  const field = firstDifference(local, central);
  if (field) {
    const message = `The local header and the central directory differ in the ${field}`;
    reportMismatch(settings, settings.checks.localHeaders, message, entry);
  } else if (local[NAME] !== central[NAME] || local[RAW_NAME] !== central[RAW_NAME]) {
    settings.warn('HEADER_DIFFERENCE', 'The local header spells the name in another way', entry);
  }
}
