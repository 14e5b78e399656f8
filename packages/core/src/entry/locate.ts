// Where an entry's bytes lie, and that they stay within their bounds.

import { CHUNK_SIZE, concat, u32 } from '../base/bytes.js';
import { type AnySource, readExact, readRange } from '../base/source.js';
import { type Steps, wait } from '../base/steps.js';
import type { Directory } from '../directory/directory.js';
import { isVolumeSet } from '../directory/volumes.js';
import { ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR, FLAG_MASKED, LOCAL_LENGTH, LOCAL_SIGNATURE } from '../format/constants.js';
import { MAX_DESCRIPTOR_LENGTH, matchDescriptor } from '../format/descriptor.js';
import type { Header } from '../format/header.js';
import { localLength } from '../format/local-header.js';
import type { JoinedSource } from '../plugins/storage.js';
import type { ZipEntry } from './entry.js';

/** Where an entry's bytes lie. */
export interface Located {
  readonly source: AnySource | JoinedSource;
  /** The position of the local header. */
  readonly start: number;
  readonly dataStart: number;
  readonly dataEnd: number;
  /** Where the next entry or the directory starts. */
  readonly boundary: number;
  /** The bytes from `start` on that were read already: the local header, and all of a small entry. */
  readonly head: Uint8Array;
}

/** The bytes to read for an entry, and where the next entry or the directory starts. */
export interface Extent {
  readonly start: number;
  readonly end: number;
  readonly boundary: number;
}

/** Room for a local header's extra data, so that one read nearly always takes a small entry whole. */
const EXTRA_ALLOWANCE = 1024;

/** The bytes that very likely hold an entry's local header and `length` more. They stay within its bounds. */
export function likelyExtent(
  source: AnySource | JoinedSource,
  directory: Directory,
  entry: ZipEntry,
  length: number,
): Extent {
  const { index, header, settings } = entry;
  const start = directory.positions[index];
  const boundary = settings.checks.overlap === false ? source.size : directory.boundary(index);
  // In a set, reading on spec could run into a volume that is not at hand.
  const allowance = isVolumeSet(source) ? 0 : EXTRA_ALLOWANCE + length;
  const end = Math.min(start + LOCAL_LENGTH + header.name.length + allowance, boundary);
  return { start, end: Math.max(end, start + LOCAL_LENGTH), boundary };
}

/** Checks the local header that starts `head`, and that the data after it stays within its bounds. */
export function locateIn(
  head: Uint8Array,
  source: AnySource | JoinedSource,
  { start, boundary }: Extent,
  { name, compressedSize }: ZipEntry,
): Located {
  if (u32(head, 0) !== LOCAL_SIGNATURE) {
    throw 'describe' in source
      ? new ZipError('WRONG_VOLUME', `Volume ${source.describe(start, start)} is wrong or damaged`, {
          entry: name,
        })
      : new ZipError('BAD_HEADER', `There is no local header at offset ${start}`, { entry: name });
  }
  const dataStart = start + localLength(head);
  const dataEnd = dataStart + compressedSize;
  if (dataEnd > boundary) {
    const details = { entry: name, expected: boundary, actual: dataEnd };
    throw dataEnd > source.size
      ? new ZipError('TRUNCATED', 'The data runs past the end of the archive', details)
      : new ZipError('OVERLAP', 'The data overlaps another entry or the directory', details);
  }
  return { source, start, dataStart, dataEnd, boundary, head };
}

export function* locateEntry(
  source: AnySource | JoinedSource,
  directory: Directory,
  entry: ZipEntry,
  withData: boolean,
): Steps<Located> {
  const { compressedSize, name } = entry;
  const data = withData && compressedSize <= CHUNK_SIZE ? compressedSize + MAX_DESCRIPTOR_LENGTH : 0;
  const extent = likelyExtent(source, directory, entry, data);
  const { start, end, boundary } = extent;
  if (!(start >= 0 && start + LOCAL_LENGTH <= source.size)) {
    throw new ZipError('BAD_HEADER', 'The offset is outside the archive', { entry: name, actual: start });
  }
  const head = yield* wait(readExact(source, start, end - start));
  const located = locateIn(head, source, extent, entry);
  const missing = Math.min(located.dataStart + data, boundary, source.size) - start - head.length;
  if (missing <= 0) return located;
  return { ...located, head: concat([head, yield* wait(readExact(source, start + head.length, missing))]) };
}

/** The range, if it was read already. */
export function inHead({ start, head }: Located, from: number, to: number): Uint8Array | undefined {
  return to <= start + head.length ? head.subarray(from - start, to - start) : undefined;
}

/** Puts out a range of an entry's bytes; by default, its data. For `ring`, see {@link readRange}. */
export function* storedBytes(
  located: Located,
  from = located.dataStart,
  to = located.dataEnd,
  ring?: Uint8Array,
): Steps {
  const whole = inHead(located, from, to);
  if (whole) yield whole;
  else yield* readRange(located.source, from, to, ring);
}

/** The length of the descriptor after an entry's data: 0 if it needs none, `undefined` if it lacks a right one. */
export function* descriptorLength(
  located: Located,
  entry: ZipEntry,
  local: Header,
): Steps<number | undefined> {
  if (!(local.flags & FLAG_DESCRIPTOR)) return 0;
  const { source, dataEnd, boundary } = located;
  const end = Math.min(dataEnd + MAX_DESCRIPTOR_LENGTH, boundary);
  const bytes = inHead(located, dataEnd, end) ?? (yield* wait(readExact(source, dataEnd, end - dataEnd)));
  const masked =
    local.flags & FLAG_MASKED ? matchDescriptor(bytes, { ...entry.header, crc32: 0, size: 0 }) : 0;
  return masked || matchDescriptor(bytes, entry.header) || undefined;
}

/** Whether entries must be read one at a time, each from its start to its end. */
export function isSequential(source: AnySource | JoinedSource): boolean {
  return isVolumeSet(source) && !!source.isSequential;
}
