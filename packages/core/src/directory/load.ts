import { type AnySource, readExact } from '../base/source.js';
import { type Steps, wait } from '../base/steps.js';
import { ZipError } from '../errors.js';
import { END_SIGNATURE, FIELD_LISTING, LOCAL_SIGNATURE, MAX16 } from '../format/constants.js';
import { findField } from '../format/extra-fields.js';
import { checkLimit, type Limits } from '../limits.js';
import type { Warn } from '../warnings.js';
import { Directory, type Locate } from './directory.js';
import { type End, hasSignature } from './find-end.js';
import { unwrap } from './wrapped.js';

/** Whether the only record stands for an entry that holds the real directory (minizip-ng's layout). */
export function isListing(directory: Directory): boolean {
  return directory.count === 1 && !!findField(directory.header(0).extra, FIELD_LISTING);
}

export function checkCount({ count: actual }: Directory, expected: number, warn: Warn): void {
  if (actual === expected) return;
  const message = `The directory declares ${expected} entries and holds ${actual}`;
  // macOS lets the count wrap at 65,536, so more than declared is tolerated.
  if (actual < expected) throw new ZipError('BAD_DIRECTORY', message, { expected, actual });
  warn('ENTRY_COUNT', message);
}

/** Reads the directory that `end` points to. `starts` gives the volumes' positions when there are several. */
export function* loadDirectory(
  source: AnySource,
  end: End,
  starts: readonly number[] | undefined,
  { limits, warn }: { limits: Limits; warn: Warn },
): Steps<{ directory: Directory; locate: Locate }> {
  let shift = starts ? 0 : end.shift;
  if (shift === undefined) throw new ZipError('BAD_DIRECTORY', 'The central directory is on another volume');
  const start = end.directoryOffset + (starts ? starts[end.directoryVolume] : shift);
  // On one volume, everything up to the end record: some writers get the declared size wrong.
  const after = start + end.directorySize;
  // Firefox puts the directory first, and a copy of the end record right after it.
  const isFirst = !starts && after < end.position && (yield* hasSignature(source, after, END_SIGNATURE));
  const length = starts || isFirst ? end.directorySize : end.position - start;
  checkLimit(limits, 'entries', end.count);
  checkLimit(limits, 'directorySize', length);
  const wrapped =
    !end.zip64 &&
    shift >= 2 ** 32 &&
    !(yield* hasSignature(source, shift, LOCAL_SIGNATURE)) &&
    (yield* hasSignature(source, shift % 2 ** 32, LOCAL_SIGNATURE));
  if (wrapped) shift %= 2 ** 32;
  const base = shift;
  const locate: Locate = starts
    ? (volume, offset) => (starts[volume] ?? Infinity) + offset
    : (_, offset) => base + offset;
  const bytes = yield* wait(readExact(source, start, length));
  let directory = new Directory(bytes, start, locate, limits);
  if (isFirst && directory.dataStart === start)
    directory = new Directory(bytes, end.position, locate, limits, after);
  if (wrapped) {
    warn('WRAPPED_OFFSETS', 'The archive passes 4 GiB without Zip64');
    yield* unwrap(directory, source);
  }
  if (base && directory.count) warn('SHIFTED_OFFSETS', `The recorded offsets are off by ${base} bytes`);
  if (end.trailing) warn('TRAILING_DATA', 'The end record does not end the file');
  // A wrapped count says nothing about damage, but the size does; PKZIP's signature record may follow.
  const used = directory.starts[directory.count];
  if (directory.count > end.count && used + MAX16 < end.directorySize) {
    throw new ZipError('BAD_DIRECTORY', 'The central directory is damaged');
  }
  if (!isListing(directory)) checkCount(directory, end.count, warn);
  return { directory, locate };
}
