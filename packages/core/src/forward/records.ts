// Telling records from other bytes, when no directory says where they are.
import { u16, u32 } from '../base/bytes.js';
import { findCodec, type Settings } from '../entry/settings.js';
import type { Remedy } from '../errors.js';
import { ZipError } from '../errors.js';
import {
  CENTRAL_LENGTH,
  CENTRAL_SIGNATURE,
  END_LENGTH,
  END_SIGNATURE,
  END64_SIGNATURE,
  FLAG_DESCRIPTOR,
  LOCAL_LENGTH,
  LOCAL_SIGNATURE,
  METHOD_AES,
} from '../format/constants.js';
import { endLength } from '../format/end-record.js';
import type { Header } from '../format/header.js';
import { localLength, parseLocal } from '../format/local-header.js';
import { methodName } from '../format/methods.js';
import { claimsEntry, INDEX_HEAD_LENGTH, isIndexHeader } from '../format/seek-index.js';
import type { Cursor } from './cursor.js';

/** The records that can follow an entry. */
export const RECORD_SIGNATURES: readonly number[] = [
  LOCAL_SIGNATURE,
  CENTRAL_SIGNATURE,
  END_SIGNATURE,
  END64_SIGNATURE,
];

/** Enough of a header to judge it by: the fixed part and the start of the name. */
export const SAMPLE_LENGTH = 128;

export function startsRecord(bytes: Uint8Array, at: number): boolean {
  return RECORD_SIGNATURES.includes(u32(bytes, at));
}

/** For an archive that no stream can give. */
export const NEEDS_FILE: Remedy = { kind: 'file', advice: 'Open it with ZipReader.' };

export function truncated(entry?: string): ZipError {
  return new ZipError('TRUNCATED', 'The archive is truncated', { entry });
}

/** Whether a local or central header starts `bytes`, rather than a signature in a program's code or in data. */
export function isPlausibleHeader(bytes: Uint8Array, settings: Settings): boolean {
  const central = u32(bytes, 0) === CENTRAL_SIGNATURE;
  // A central header has the same fields, after one more.
  const fields = bytes.subarray(central ? 2 : 0);
  const method = u16(fields, 8);
  const name = bytes
    .subarray(central ? CENTRAL_LENGTH : LOCAL_LENGTH, SAMPLE_LENGTH)
    .subarray(0, u16(fields, 26));
  return (
    fields[4] <= 63 &&
    !!(method === METHOD_AES || methodName(method) || findCodec(settings, method)) &&
    name.length > 0 &&
    !name.includes(0)
  );
}

/** Whether the input ends with the end record that is at the cursor, and that lists nothing. */
async function isEmptyArchive(cursor: Cursor): Promise<boolean> {
  const { buffered } = cursor;
  if (buffered.length < END_LENGTH || buffered.subarray(4, 16).some(Boolean)) return false;
  const length = endLength(buffered, 0);
  return (await cursor.peek(length + 1)).length === length;
}

/**
 * Moves to the next record, past a prefix, a split marker, padding or an APK signing block, and gives
 * its signature; `undefined` when the input ends first. Until an entry was seen, no directory can come.
 */
export async function seekRecord(
  cursor: Cursor,
  settings: Settings,
  sawEntry: boolean,
): Promise<number | undefined> {
  let bytes = await cursor.peek(4);
  if (startsRecord(bytes, 0)) return u32(bytes, 0);
  while (bytes.length >= 4) {
    let at = bytes.indexOf(0x50, 1);
    while (at >= 0 && at + 4 <= bytes.length && !startsRecord(bytes, at)) at = bytes.indexOf(0x50, at + 1);
    cursor.take(at < 0 ? bytes.length : at);
    bytes = await cursor.peek(SAMPLE_LENGTH);
    const signature = u32(bytes, 0);
    const isHeader = signature === LOCAL_SIGNATURE || (signature === CENTRAL_SIGNATURE && sawEntry);
    if (isHeader && isPlausibleHeader(bytes, settings)) return signature;
    if (signature === END_SIGNATURE && (await isEmptyArchive(cursor))) return signature;
    bytes = cursor.buffered;
  }
}

/** Reads the local header at the cursor. The result keeps none of the input's buffers alive. */
export async function readLocalHeader(cursor: Cursor): Promise<Header> {
  const offset = cursor.position;
  const length = localLength(await cursor.peek(LOCAL_LENGTH));
  if ((await cursor.peek(length)).length < length) throw truncated();
  return { ...parseLocal(new Uint8Array(cursor.take(length))), offset };
}

/** Android's build tools fill the gaps in an APK with nameless, empty entries that no directory lists. */
export function isFiller({ name, extra, compressedSize, flags }: Header): boolean {
  return name.length === 0 && compressedSize === 0 && extra.length > 0 && !(flags & FLAG_DESCRIPTOR);
}

/** Passes over the data at the cursor if it is the seek index of the entry `before`, and says whether it did. */
export async function skipIndex(cursor: Cursor, header: Header, before: Header): Promise<boolean> {
  if (!isIndexHeader(header, before) || header.compressedSize < INDEX_HEAD_LENGTH) return false;
  if (!claimsEntry(await cursor.peek(INDEX_HEAD_LENGTH), before)) return false;
  for (let left = header.compressedSize; left > 0; left -= cursor.take(left).length) {
    if ((await cursor.peek(1)).length === 0) throw truncated();
  }
  return true;
}
