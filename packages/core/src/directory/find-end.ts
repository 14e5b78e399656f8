import { u16, u32, u64Rounded } from '../base/bytes.js';
import { type AnySource, readExact } from '../base/source.js';
import { type Steps, wait } from '../base/steps.js';
import { ZipError } from '../errors.js';
import { OFFSET_AT } from '../format/central-header.js';
import {
  CENTRAL_SIGNATURE,
  END_LENGTH,
  END_SIGNATURE,
  END64_LENGTH,
  END64_SIGNATURE,
  LOCAL_SIGNATURE,
  LOCATOR_LENGTH,
  LOCATOR_SIGNATURE,
  MAX32,
} from '../format/constants.js';
import { type DirectoryPointer, endLength, parseEnd, parseEnd64 } from '../format/end-record.js';
import { isNested } from './nested.js';

/** An end record whose directory was found. */
export interface End extends DirectoryPointer {
  zip64: boolean;
  comment: Uint8Array;
  /** Where the closing records start. */
  position: number;
  /** Bytes after the comment; negative when the comment is cut short. */
  trailing: number;
  /** What to add to recorded offsets; `undefined` when the directory starts on another volume. */
  shift: number | undefined;
}

/** First the longest comment with the Zip64 records before it; then room for padding or an appended signature. */
const WINDOWS = [0x10061, 0x400000];
/** Bounds the reads that a tail full of look-alike records can cause. */
const MOST_CANDIDATES = 64;

export function* hasSignature(source: AnySource, at: number, signature: number): Steps<boolean> {
  return at >= 0 && at + 4 <= source.size && u32(yield* wait(readExact(source, at, 4)), 0) === signature;
}

export function* examine(source: AnySource, tail: Uint8Array, at: number): Steps<End | undefined> {
  let position = source.size - tail.length + at;
  let pointer = parseEnd(tail, at);
  let zip64 = false;
  const locator = at - LOCATOR_LENGTH;
  if (locator >= 0 && u32(tail, locator) === LOCATOR_SIGNATURE) {
    // The locator's own offset is wrong when a stub was put in front, so look right before it first.
    for (const start of [position - LOCATOR_LENGTH - END64_LENGTH, u64Rounded(tail, locator + 8)]) {
      if (zip64 || !(yield* hasSignature(source, start, END64_SIGNATURE))) continue;
      pointer = parseEnd64(yield* wait(readExact(source, start, END64_LENGTH)));
      position = start;
      zip64 = true;
    }
  }
  const { directoryOffset, directorySize, count } = pointer;
  const adjoining = position - directorySize;
  let shift: number | undefined;
  // Offset and size that add up need no probe, which would cost a remote storage a request.
  const fits = adjoining === directoryOffset || count + directorySize === 0;
  if (fits || (yield* hasSignature(source, adjoining, CENTRAL_SIGNATURE))) {
    shift = adjoining - directoryOffset;
  } else if (
    directoryOffset < position &&
    (yield* hasSignature(source, directoryOffset, CENTRAL_SIGNATURE))
  ) {
    shift = 0;
  } else if (pointer.directoryVolume >= pointer.volume) return;
  const end = at + endLength(tail, at);
  const comment = tail.subarray(at + END_LENGTH, end);
  return { ...pointer, zip64, comment, position, trailing: tail.length - end, shift };
}

/** Whether the record is that of an inner archive, which is the last one left when the outer is cut off. */
function* isInner(source: AnySource, { shift = 0, trailing, count, directoryOffset }: End): Steps<boolean> {
  // Offsets that have wrapped at 4 GiB are no sign of that.
  if (shift < 0 || shift % 2 ** 32 === 0) return false;
  if (trailing === 0 && count > 0) {
    // Bytes that got into the middle of an archive shift its directory too, but not its first entry.
    const offset = u32(yield* wait(readExact(source, shift + directoryOffset + OFFSET_AT, 4)), 0);
    if (offset !== MAX32 && !(yield* hasSignature(source, shift + offset, LOCAL_SIGNATURE))) return false;
  }
  return yield* isNested(source, shift, source.size - trailing);
}

/**
 * Finds the archive's end record. Comments, stored archives and trailing junk can all hold look-alikes,
 * so a record that ends the file beats one that does not, and one with right offsets beats one without.
 */
export function* findEnd(source: AnySource): Steps<End> {
  if (source.size === 0) throw new ZipError('EMPTY_FILE', 'The file is empty');
  let damaged = false;
  let isCutOff = false;
  for (const window of WINDOWS) {
    const length = Math.min(source.size, window);
    const tail = yield* wait(readExact(source, source.size - length, length));
    const exact: number[] = [];
    const loose: number[] = [];
    for (let at = length - END_LENGTH; at >= 0; at--) {
      if (tail[at] === 0x50 && u32(tail, at) === END_SIGNATURE) {
        (at + endLength(tail, at) === length ? exact : loose).push(at);
      }
    }
    let best: End | undefined;
    for (const at of [...exact, ...loose].slice(0, MOST_CANDIDATES)) {
      const end = yield* examine(source, tail, at);
      if (best && end?.trailing) break;
      damaged ||= !end;
      if (!end) continue;
      // The search can take the whole file, so its answer stands for the inner archives that lie earlier too.
      isCutOff ||= yield* isInner(source, end);
      if (isCutOff && end.shift) continue;
      // Stray bytes pass for an empty archive or a last volume too easily to be believed mid-file.
      if (end.trailing && end.position && (end.shift === undefined || (end.count === 0 && end.shift)))
        continue;
      if (end.shift === 0) return end;
      best ??= end;
    }
    if (best) return best;
    if (length === source.size) break;
  }
  if (damaged) throw new ZipError('BAD_DIRECTORY', 'The central directory is not where the end record says');
  const start = yield* wait(readExact(source, 0, Math.min(source.size, 4)));
  throw isCutOff || (u16(start, 0) === 0x4b50 && !(start[2] > 7))
    ? new ZipError('TRUNCATED', 'The archive is truncated: it has no end record')
    : new ZipError('NOT_A_ZIP', 'The file is not a ZIP archive');
}
