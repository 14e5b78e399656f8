import { u32, u64Rounded } from '../base/bytes.js';
import { readExact } from '../base/source.js';
import { type Steps, wait } from '../base/steps.js';
import { LOCAL_LENGTH, LOCAL_SIGNATURE, METHOD_DEFLATE } from '../format/constants.js';
import { localLength, parseLocal } from '../format/local-header.js';
import { INDEX_HEAD_LENGTH, type IndexFacts, isIndexHeader, parseIndex } from '../format/seek-index.js';
import type { ZipEntry } from './entry.js';
import { descriptorLength, isSequential, type Located } from './locate.js';

/** The hidden entry behind a seekable one. */
export interface SeekIndex {
  readonly contentStart: number;
  readonly end: number;
  readonly crc32: number;
  /** Absent if it does not fit its entry. */
  readonly facts: IndexFacts | undefined;
  /** The bytes from `contentStart` on that were read already. */
  readonly head: Uint8Array;
}

/** One read takes all of most indexes, which saves a remote reader a request. */
const FIRST_READ = 0x10000;

/** Looks into the bytes between an entry and the next, if there are any. */
export function* findIndex(located: Located, entry: ZipEntry): Steps<SeekIndex | undefined> {
  const { source, dataEnd, boundary } = located;
  const { header } = entry;
  const least = LOCAL_LENGTH + INDEX_HEAD_LENGTH;
  if (header.method !== METHOD_DEFLATE || boundary - dataEnd < least || isSequential(source)) return;
  const own = parseLocal(located.head);
  const start = dataEnd + ((yield* descriptorLength(located, entry, own)) ?? 0);
  const bytes = yield* wait(
    readExact(source, start, Math.min(FIRST_READ, Math.min(boundary, source.size) - start)),
  );
  if (bytes.length < least || u32(bytes, 0) !== LOCAL_SIGNATURE || localLength(bytes) > bytes.length) return;
  const local = parseLocal(bytes);
  const contentStart = start + localLength(bytes);
  const end = contentStart + local.compressedSize;
  if (!isIndexHeader(local, own)) return;
  const head = bytes.subarray(localLength(bytes));
  const facts =
    end <= boundary && local.size === local.compressedSize
      ? parseIndex(head, local.compressedSize, header)
      : undefined;
  return { contentStart, end, crc32: local.crc32, facts, head };
}

/** Where the chunks from `first` to `last` start in the entry's data. The one after them all starts at its end. */
export function* readOffsets(
  { source, dataStart, dataEnd }: Located,
  { contentStart, head }: SeekIndex,
  { chunks, offsetsAt, offsetSize }: IndexFacts,
  first: number,
  last: number,
): Steps<(chunk: number) => number> {
  const listed = Math.max(first, 1);
  const from = offsetsAt + (listed - 1) * offsetSize;
  const to = offsetsAt + Math.min(last, chunks - 1) * offsetSize;
  const bytes =
    to <= head.length ? head.subarray(from) : yield* wait(readExact(source, contentStart + from, to - from));
  const read = offsetSize === 8 ? u64Rounded : u32;
  return (chunk) =>
    chunk === chunks ? dataEnd - dataStart : chunk && read(bytes, (chunk - listed) * offsetSize);
}
