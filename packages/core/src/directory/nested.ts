// When an archive is cut off, the last end record in it may be that of another, which an entry holds as it is.
import { u16, u32 } from '../base/bytes.js';
import type { AnySource } from '../base/source.js';
import type { Steps } from '../base/steps.js';
import { LOCAL_LENGTH, LOCAL_SIGNATURE, MAX16 } from '../format/constants.js';
import { localLength } from '../format/local-header.js';
import { methodName } from '../format/methods.js';
import { entryEnd } from './entry-end.js';
import { Scanner } from './signature-scan.js';

/** Longer than most stubs of self-extractors. Unless something looks wrong, the search for an entry gives up there. */
const LONGEST_GAP = 0x400000;
const TAR_HEADER_LENGTH = 512;

/** Whether the header of a tar's member starts at `at`. It has the letters "ustar" from byte 257 on. */
function isTarHeader(bytes: Uint8Array, at: number): boolean {
  return u32(bytes, at + 257) === 0x61747375;
}

/** Whether the data at `position` is a ZIP archive or a tar, so that headers in it need not be its neighbours'. */
export function* holdsArchive(scanner: Scanner, position: number): Steps<boolean> {
  const bytes = yield* scanner.from(position, TAR_HEADER_LENGTH);
  return u32(bytes, 0) === LOCAL_SIGNATURE || isTarHeader(bytes, 0);
}

/** Follows the entries from the start of the file, and gives the one that reaches past the scanner's end. */
function* findOpenEntry(
  scanner: Scanner,
  longestGap: number,
): Steps<{ end: number; isTar: boolean } | undefined> {
  for (let at = 0; ; ) {
    at = yield* scanner.find(at, [LOCAL_SIGNATURE], Math.min(at + longestGap, scanner.end));
    if (at === scanner.end) return;
    const header = yield* scanner.from(at, LOCAL_LENGTH + 1);
    const dataStart = at + localLength(header);
    // Unlike a constant in a stub's code, a header has a known method and a name.
    const isHeader = methodName(u16(header, 8)) && u16(header, 26) && header[LOCAL_LENGTH];
    at = (isHeader && (yield* entryEnd(scanner, at))) || at + 4;
    if (at <= scanner.end) continue;
    const isTar =
      dataStart + TAR_HEADER_LENGTH <= scanner.end &&
      isTarHeader(yield* scanner.from(dataStart, TAR_HEADER_LENGTH), 0);
    return { end: at, isTar };
  }
}

/** Whether the archive from `start` to `end` lies inside an entry of another. */
export function* isNested(source: AnySource, start: number, end: number): Steps<boolean> {
  const scanner = new Scanner(source, start, undefined);
  const length = Math.min(start, MAX16);
  const before = yield* scanner.from(start - length, length);
  const endsHeader = (_: number, at: number): boolean =>
    u32(before, at) === LOCAL_SIGNATURE && at + localLength(before, at) === length;
  if (before.some(endsHeader)) return true;
  const isOdd = end < source.size || isTarHeader(before, length - TAR_HEADER_LENGTH);
  const entry = yield* findOpenEntry(scanner, isOdd ? Infinity : LONGEST_GAP);
  // A download that starts again leaves a whole archive at the end of the file, behind an entry that stops short.
  if (!entry || entry.end < end) return false;
  return isOdd || entry.isTar || entry.end === end;
}
