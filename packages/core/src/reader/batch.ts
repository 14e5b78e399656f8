// Reading many small entries together. It waits once for the storage and once for the codec, and not for each entry.

import { ignore, unlessAborted } from '../base/abort.js';
import { CHUNK_SIZE } from '../base/bytes.js';
import { type AnySource, readExact } from '../base/source.js';
import { withMemory } from '../base/spare-memory.js';
import { type Awaitable, isPromise, type Steps, unlessFailed, wait } from '../base/steps.js';
import { isVolumeSet } from '../directory/volumes.js';
import type { ContentOptions } from '../entry/decode.js';
import { decodesWhole, decodeWhole, wholeCall } from '../entry/decode-whole.js';
import type { ZipEntry } from '../entry/entry.js';
import { type Extent, inHead, likelyExtent, locateIn } from '../entry/locate.js';
import { agrees } from '../format/local-header.js';
import { checkOptions } from '../options.js';
import { borrows } from '../plugins/borrowing.js';
import type { ZipCatalog } from './catalog.js';
import type { Snapshot } from './snapshot.js';

/** What {@link readBatch} takes. */
export interface BatchOptions extends Pick<ContentOptions, 'allocate' | 'signal'> {}

/** Reading over a gap of this length costs less than another read. */
const LONGEST_GAP = 0x4000;
/** Between these lengths, a batch is read into spare memory. */
const LEAST_LENT = 0x10000;
const MOST_LENT = 0x400000;

/** An entry of the batch, at its `place` in the caller's list. */
interface Member {
  readonly entry: ZipEntry;
  readonly place: number;
  readonly extent: Extent;
}

/** Members that lie next to each other, and take one read. */
interface Span {
  readonly start: number;
  end: number;
  readonly members: Member[];
}

type BatchResult = Uint8Array | undefined;

/** Whether an extension has, or may have, something to say about an entry. */
function isChecked({ settings, checkContext }: Snapshot, entry: ZipEntry): boolean {
  return settings.extensions.some((extension) => {
    try {
      const observer = extension.check?.(entry, checkContext);
      if (isPromise(observer)) Promise.resolve(observer).catch(ignore);
      return observer !== undefined;
    } catch {
      return true;
    }
  });
}

function spansOf(snapshot: Snapshot, entries: readonly ZipEntry[]): Span[] {
  const { source, directory, settings } = snapshot;
  const spans: Span[] = [];
  let span: Span | undefined;
  let room = Math.min(settings.limits.readSize, settings.limits.totalSize);
  for (let place = 0; place < entries.length; place++) {
    const entry = entries[place];
    if (entry?.settings !== settings || entry.compressedSize > CHUNK_SIZE || !decodesWhole(entry)) continue;
    if (entry.size > room) continue;
    room -= entry.size;
    // Its neighbours are most likely signed too, and each would be checked twice.
    if (isChecked(snapshot, entry)) break;
    const extent = likelyExtent(source, directory, entry, entry.compressedSize);
    const { start, end } = extent;
    if (!span || start < span.start || start > span.end + LONGEST_GAP || end - span.start > 2 * CHUNK_SIZE) {
      span = { start, end, members: [] };
      spans.push(span);
    }
    span.end = Math.max(span.end, end);
    span.members.push({ entry, place, extent });
  }
  return spans;
}

/** Gives the results, and waits only if some are promises. */
function* all<T>(results: Awaitable<T>[], signal: AbortSignal | undefined): Steps<T[]> {
  return yield* wait(
    results.some(isPromise) ? unlessAborted(Promise.all(results), signal) : (results as T[]),
  );
}

/** Starts all reads, side by side into `room` if there is one. */
function readSpans(
  source: AnySource,
  spans: readonly Span[],
  room: Uint8Array | undefined,
): Awaitable<BatchResult>[] {
  let used = 0;
  return spans.map(({ start, end }) => {
    const length = end - start;
    used += length;
    const buffer = room?.subarray(used - length, used);
    return unlessFailed(() => readExact(source, start, length, buffer));
  });
}

/** `head` starts at the member's local header. */
function unpack(
  head: Uint8Array,
  source: AnySource,
  { entry, extent }: Member,
  { allocate }: BatchOptions,
): Awaitable<BatchResult> {
  const located = locateIn(head, source, extent, entry);
  const stored = inHead(located, located.dataStart, located.dataEnd);
  return stored && agrees(head, entry.header) ? decodeWhole(stored, entry, allocate) : undefined;
}

function* readAll(
  source: AnySource,
  spans: readonly Span[],
  memory: Uint8Array | undefined,
  contents: Awaitable<BatchResult>[],
  options: BatchOptions,
): Steps<BatchResult[]> {
  const read = yield* all(readSpans(source, spans, memory), options.signal);
  for (const [at, { start, members }] of spans.entries()) {
    const span = read[at];
    if (!span) continue;
    for (const member of members) {
      yield;
      options.signal?.throwIfAborted();
      const head = span.subarray(member.extent.start - start);
      contents[member.place] = unlessFailed(() => unpack(head, source, member, options));
    }
  }
  return yield* all(contents, options.signal);
}

/**
 * Reads small entries together, which is faster than a call for each. It gives their contents in
 * order, once they have passed every check, so choose a batch that fits in memory. Run it with {@link runSteps} or,
 * for a {@link ZipReaderSync}, with {@link runStepsSync}.
 *
 * @remarks
 * It gives `undefined` for each entry that must be read by itself, with `bytes` or `chunks`: one that is large,
 * encrypted, signed, irregular or damaged, for instance. That call then gives the content or the error.
 */
export function* readBatch(
  archive: ZipCatalog,
  entries: readonly ZipEntry[],
  options: BatchOptions = {},
): Steps<(Uint8Array | undefined)[]> {
  if (!Array.isArray(entries)) throw new TypeError('entries must be an array of entries');
  const { snapshot } = archive;
  const { source, settings } = snapshot;
  const { allocate, signal = settings.signal } = checkOptions(options);
  signal?.throwIfAborted();
  const contents: Awaitable<BatchResult>[] = entries.map(() => undefined);
  const spans = isVolumeSet(source) ? [] : spansOf(snapshot, entries);
  const isBorrowed = spans.every(({ members }) =>
    members.map(({ entry }) => wholeCall(entry)).every((call) => !call || borrows(call)),
  );
  const length = spans.reduce((sum, { start, end }) => sum + end - start, 0);
  const isLent = isBorrowed && source.readInto && length >= LEAST_LENT && length <= MOST_LENT;
  const read = (memory?: Uint8Array) => readAll(source, spans, memory, contents, { allocate, signal });
  const release = snapshot.use();
  try {
    return yield* isLent ? withMemory(length, read) : read();
  } finally {
    release();
  }
}
