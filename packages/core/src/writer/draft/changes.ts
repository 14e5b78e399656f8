// The draft of an existing entry, with changes applied.

import { concat } from '../../base/bytes.js';
import { encodeUtf8 } from '../../base/utf8.js';
import type { ZipEntry } from '../../entry/entry.js';
import {
  FIELD_NTFS,
  FIELD_UNICODE_COMMENT,
  FIELD_UNICODE_PATH,
  FLAG_DESCRIPTOR,
  FLAG_MASKED,
  FLAG_UTF8,
  HOST_UNIX,
  METHOD_STORE,
} from '../../format/constants.js';
import { isBare } from '../../format/containers.js';
import { readName } from '../../format/entry-name.js';
import { findField, fit16, parseFields, replaceFields } from '../../format/extra-fields.js';
import { encodeExactly } from '../../format/legacy-encoder.js';
import { declaredAlignment } from '../../format/local-header.js';
import { withoutSlash } from '../../format/names.js';
import { decodeText, unicodeFields } from '../../format/text.js';
import { canTakeMtime, withMtime } from '../../format/times.js';
import type { Charset } from '../../plugins/charset.js';
import type { CopyOptions } from '../options.js';
import {
  askedAlignment,
  type Draft,
  LAYOUT_FIELDS,
  setAttributes,
  setFields,
  setOwnFields,
  setRawAttributes,
  setText,
  setTimes,
} from './draft.js';

export type Changes = CopyOptions & { readonly reproducible?: boolean };

export function isStoredFile({ type, method }: ZipEntry): boolean {
  return type === 'file' && method === METHOD_STORE;
}

function changesTimes({ mtime, atime, birthtime }: Changes): boolean {
  return !!(mtime ?? atime ?? birthtime);
}

/** Whether the changes show in the local header. */
export function changesLocal(entry: ZipEntry, changes: Changes): boolean {
  return changesName(entry, changes) || changesTimes(changes) || !!changes.localExtraFields;
}

/** A mode makes the host Unix, where a backslash no longer separates, so such a name is spelled anew. */
function changesName({ name, header, settings }: ZipEntry, changes: Changes): boolean {
  if ((changes.name ?? name) !== name) return true;
  const onUnix = { ...header, versionMadeBy: HOST_UNIX << 8, externalAttributes: 0 };
  return (
    changes.mode !== undefined && withoutSlash(readName(onUnix, settings.charset)) !== withoutSlash(name)
  );
}

export function changesCentral(changes: Changes): boolean {
  const { mode, dosAttributes, internalAttributes, externalAttributes, comment, extraFields } = changes;
  return (
    (mode ?? dosAttributes ?? internalAttributes ?? externalAttributes ?? comment ?? extraFields) !==
    undefined
  );
}

/** Leaves the name's bytes and the flag that they share with the comment as they are. */
function setComment(draft: Draft, comment: string, charset: Charset | undefined): void {
  const { header } = draft;
  const flagged = header.flags & FLAG_UTF8;
  header.comment = (!flagged && encodeExactly(comment, charset)) || encodeUtf8(comment);
  fit16(header.comment, 'The comment');
  const added = flagged ? [] : unicodeFields(FIELD_UNICODE_COMMENT, comment, header.comment);
  draft.central = replaceFields(draft.central, [FIELD_UNICODE_COMMENT], added);
}

/**
 * Text in an undeclared code page has only been guessed, and encoding the guess would garble it for good. So its
 * bytes stay if the new name differs only in its ASCII start. Says whether that was so.
 */
function renameKeepingBytes(draft: Draft, entry: ZipEntry, charset: Charset | undefined): boolean {
  const { header } = draft;
  let isGuessed = false;
  const onGuess = (): void => {
    isGuessed = true;
  };
  const readAs = entry.settings.charset?.guessed ? entry.settings.charset : charset;
  decodeText(header.name, header, FIELD_UNICODE_PATH, readAs, onGuess);
  decodeText(header.comment, header, FIELD_UNICODE_COMMENT, readAs, onGuess);
  const asciiLength = (text: string): number => text.search(/[\x80-\uffff]|$/);
  const start = encodeUtf8(draft.name.slice(0, asciiLength(draft.name)));
  const name = concat([start, header.name.subarray(asciiLength(entry.name))]);
  if (!isGuessed || readName({ ...header, name }, readAs) !== draft.name) return false;
  fit16(name, 'The name');
  header.name = name;
  setFields(draft, [FIELD_UNICODE_PATH], []);
  return true;
}

function changeTimes(draft: Draft, entry: ZipEntry, changes: Changes): void {
  const { header } = entry;
  const { central, local } = draft;
  const { mtime, atime, birthtime, reproducible = false } = changes;
  const usual = !reproducible && findField(header.extra, FIELD_NTFS) ? 'ntfs' : 'unix';
  const timestamps = isBare(entry) && local.length === 0 ? 'dos' : (changes.timestamps ?? usual);
  const old = reproducible ? undefined : entry;
  const times: [Date, Date?, Date?] = [
    mtime ?? entry.mtime,
    atime ?? old?.atime,
    birthtime ?? old?.birthtime,
  ];
  setTimes(draft, times, { timestamps }, reproducible);
  // Fields that are made anew would lack what `entry` does not show, such as Info-ZIP's local access time.
  const isOnlyMtime = mtime && !(atime || birthtime || changes.timestamps || reproducible);
  if (isOnlyMtime && canTakeMtime(central, mtime)) {
    draft.central = withMtime(central, mtime);
    draft.local = withMtime(local, mtime);
  }
  // The DOS time is in its writer's zone, which need not be ours.
  if (!mtime) draft.header.dosTime = header.dosTime;
  // Such an entry's password check is made from its DOS time, so only the other half may change.
  if (entry.encryption === 'zipcrypto' && header.flags & FLAG_DESCRIPTOR) {
    draft.header.dosTime += (header.dosTime & 0xffff) - (draft.header.dosTime & 0xffff);
  }
}

export function changedDraft(
  entry: ZipEntry,
  localExtra: Uint8Array,
  changes: Changes,
  charset: Charset | undefined,
): Draft {
  const { header, type } = entry;
  const draft: Draft = {
    name: changes.name ?? entry.name,
    header: { ...header, flags: header.flags & ~FLAG_MASKED },
    central: replaceFields(parseFields(header.extra), LAYOUT_FIELDS),
    local: replaceFields(parseFields(localExtra), LAYOUT_FIELDS),
    align: declaredAlignment(localExtra),
    forceZip64: false,
  };
  const isRenamed = changesName(entry, changes);
  const keepsText = !isRenamed || (changes.mode === undefined && renameKeepingBytes(draft, entry, charset));
  if (!keepsText) setText(draft, changes.comment ?? entry.comment, charset);
  else if (changes.comment !== undefined) setComment(draft, changes.comment, charset);
  if (changesTimes(changes)) changeTimes(draft, entry, changes);
  const { mode, dosAttributes } = changes;
  if (mode !== undefined) {
    setAttributes(draft, type, HOST_UNIX, mode, dosAttributes ?? entry.dosAttributes & ~1);
  } else if (dosAttributes !== undefined) {
    const writable = dosAttributes & 1 ? entry.mode & ~0o222 : entry.mode | 0o200;
    setAttributes(draft, type, entry.hostSystem, writable, dosAttributes);
  }
  setRawAttributes(draft, changes);
  setOwnFields(draft, changes);
  draft.align = askedAlignment(changes, isStoredFile(entry)) ?? draft.align;
  return draft;
}
