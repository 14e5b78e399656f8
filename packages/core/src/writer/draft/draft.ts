// The headers of an entry that is about to be written, and how options change them.
import { asBytes, EMPTY } from '../../base/bytes.js';
import { encodeUtf8, isAscii } from '../../base/utf8.js';
import { encodeAttributes } from '../../format/attributes.js';
import {
  FIELD_AES,
  FIELD_ALIGNMENT,
  FIELD_DIGEST,
  FIELD_GROWTH_HINT,
  FIELD_SIGNATURE,
  FIELD_UNICODE_COMMENT,
  FIELD_UNICODE_PATH,
  FIELD_ZIP64,
  FLAG_UTF8,
  HOST_UNIX,
  MAX16,
  MAX32,
  VERSION_DEFLATE,
  VERSION_STORE,
} from '../../format/constants.js';
import { encodeFields, fit16, replaceFields } from '../../format/extra-fields.js';
import { blankHeader, type Header } from '../../format/header.js';
import { encodeExactly } from '../../format/legacy-encoder.js';
import { unicodeFields } from '../../format/text.js';
import { TIME_FIELDS, timeFields, toDosTime } from '../../format/times.js';
import type { Charset } from '../../plugins/charset.js';
import type { EntryType, ExtraField } from '../../plugins/extension.js';
import type { EntryFormat, EntryMetadata } from '../options.js';

export interface Draft {
  readonly name: string;
  /** Its `extra` is unused: the fields are in `central` and `local`. */
  readonly header: Header;
  central: readonly ExtraField[];
  local: readonly ExtraField[];
  align: number;
  forceZip64: boolean;
}

/** Fields that depend on where and how an entry is written, and are made then. */
export const LAYOUT_FIELDS: readonly number[] = [FIELD_ZIP64, FIELD_ALIGNMENT, FIELD_GROWTH_HINT];

/** APPNOTE 6.3, which brought the UTF-8 flag. */
const SPECIFICATION = 63;

export function checkInteger(value: number | undefined, name: string, most: number): void {
  if (value !== undefined && !(Number.isInteger(value) && value >= 0 && value <= most)) {
    throw new RangeError(`${name} must be an integer from 0 to ${most}`);
  }
}

export function setFields(draft: Draft, ids: readonly number[], added: readonly ExtraField[]): void {
  draft.central = replaceFields(draft.central, ids, added);
  draft.local = replaceFields(draft.local, ids, added);
}

/** One flag covers name and comment, so both use the code page or both use UTF-8. */
export function setText(draft: Draft, comment: string, charset: Charset | undefined): void {
  const { header, name } = draft;
  const legacyName = encodeExactly(name, charset);
  const legacyComment = encodeExactly(comment, charset);
  const legacy = legacyName && legacyComment;
  header.name = legacy ? legacyName : encodeUtf8(name);
  header.comment = legacy || (comment ? encodeUtf8(comment) : EMPTY);
  header.flags = legacy || isAscii(name + comment) ? header.flags & ~FLAG_UTF8 : header.flags | FLAG_UTF8;
  fit16(header.name, 'The name');
  fit16(header.comment, 'The comment');
  const ids = [FIELD_UNICODE_PATH, FIELD_UNICODE_COMMENT];
  setFields(draft, ids, legacy ? unicodeFields(FIELD_UNICODE_PATH, name, header.name) : []);
  if (legacy) draft.central = [...draft.central, ...unicodeFields(FIELD_UNICODE_COMMENT, comment, legacy)];
}

export function setTimes(draft: Draft, times: [Date, Date?, Date?], format: EntryFormat, utc: boolean): void {
  if (times.some((time) => time !== undefined && !Number.isFinite(time?.getTime?.()))) {
    throw new TypeError('A time must be a valid Date');
  }
  draft.header.dosTime = toDosTime(times[0], utc);
  setFields(
    draft,
    TIME_FIELDS,
    format.timestamps === 'dos' ? [] : timeFields(times, format.timestamps === 'ntfs'),
  );
}

function withOwnFields(fields: readonly ExtraField[], own: readonly ExtraField[]): ExtraField[] {
  for (const { id } of own) checkInteger(id ?? -1, 'An extra field id', MAX16);
  const given = replaceFields(own, [...LAYOUT_FIELDS, FIELD_AES]).map(({ id, data }) => {
    const bytes = Array.isArray(data) ? data : asBytes(data);
    if (!bytes) throw new TypeError('The data of an extra field must be a Uint8Array');
    return { id, data: new Uint8Array(bytes) };
  });
  const derived = [...TIME_FIELDS, FIELD_AES, FIELD_UNICODE_PATH, FIELD_UNICODE_COMMENT];
  // These are about the content, which a change of fields leaves as it is.
  const lasting = [...derived, FIELD_DIGEST, FIELD_SIGNATURE];
  const kept = fields.filter(({ id }) => lasting.includes(id) && !given.some((field) => field.id === id));
  fit16(encodeFields([...kept, ...given]), 'The extra data');
  return [...kept, ...given];
}

export function setOwnFields(draft: Draft, { extraFields, localExtraFields }: EntryMetadata): void {
  if (extraFields) draft.central = withOwnFields(draft.central, extraFields);
  if (localExtraFields) draft.local = withOwnFields(draft.local, localExtraFields);
}

function checkAlignment(align: number | undefined, name: string): void {
  checkInteger(align, name, 0x8000);
  if (align !== undefined && (align === 0 || align & (align - 1)))
    throw new RangeError(`${name} must be a power of two`);
}

/** The boundary that the options ask for, if they say anything about such an entry. */
export function askedAlignment(
  { align, alignStored }: EntryFormat,
  isStoredFile: boolean,
): number | undefined {
  checkAlignment(align, 'align');
  checkAlignment(alignStored, 'alignStored');
  return isStoredFile && alignStored ? Math.max(align ?? 1, alignStored) : align;
}

export function setRawAttributes({ header }: Draft, metadata: EntryMetadata): void {
  checkInteger(metadata.internalAttributes, 'internalAttributes', MAX16);
  // `mode << 16` is negative for a file, and is what everyone writes.
  const { externalAttributes: given } = metadata;
  const external = given !== undefined && given === (given | 0) ? given >>> 0 : given;
  checkInteger(external, 'externalAttributes', MAX32);
  header.internalAttributes = metadata.internalAttributes ?? header.internalAttributes;
  header.externalAttributes = external ?? header.externalAttributes;
}

export function setAttributes(
  draft: Draft,
  type: EntryType,
  host: number,
  mode?: number,
  dos?: number,
): void {
  checkInteger(mode, 'mode', MAX16);
  checkInteger(dos, 'dosAttributes', 255);
  checkInteger(host, 'hostSystem', 255);
  const { header } = draft;
  // Only a Unix mode can mark a symlink.
  const system = type === 'symlink' ? HOST_UNIX : host;
  header.versionMadeBy = (system << 8) | (header.versionMadeBy & 255 || SPECIFICATION);
  header.externalAttributes = encodeAttributes(type, system, mode, dos);
}

/** What a reproducible archive records in place of the caller's times and mode. */
export function reproducibleMetadata(type: EntryType, mode = 0): EntryMetadata {
  const { process } = globalThis as { process?: { env?: Record<string, string | undefined> } };
  const epoch = process?.env?.SOURCE_DATE_EPOCH || '315532800';
  if (!/^\d+$/.test(epoch)) throw new RangeError('SOURCE_DATE_EPOCH must be a number of seconds');
  return {
    mtime: new Date(Number(epoch) * 1000),
    atime: undefined,
    birthtime: undefined,
    mode: type === 'symlink' ? 0o777 : type === 'directory' || mode & 0o100 ? 0o755 : 0o644,
  };
}

export function newDraft(
  name: string,
  type: EntryType,
  given: EntryFormat & EntryMetadata & { reproducible?: boolean },
  charset: Charset | undefined,
): Draft {
  const options = given.reproducible ? { ...given, ...reproducibleMetadata(type, given.mode) } : given;
  const draft: Draft = {
    name,
    header: blankHeader(),
    central: [],
    local: [],
    align: 1,
    forceZip64: options.zip64 === 'always',
  };
  draft.header.versionNeeded = type === 'directory' ? VERSION_DEFLATE : VERSION_STORE;
  setText(draft, options.comment ?? '', charset);
  setTimes(
    draft,
    [options.mtime ?? new Date(), options.atime, options.birthtime],
    options,
    !!given.reproducible,
  );
  setAttributes(draft, type, options.hostSystem ?? HOST_UNIX, options.mode, options.dosAttributes);
  checkInteger(options.versionMadeBy, 'versionMadeBy', 255);
  draft.header.versionMadeBy += (options.versionMadeBy ?? SPECIFICATION) - SPECIFICATION;
  setRawAttributes(draft, options);
  setOwnFields(draft, options);
  draft.align = askedAlignment(options, false) ?? 1;
  return draft;
}
