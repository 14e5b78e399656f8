// Reading one entry of a snapshot: all of it or a range, in one piece or as chunks.

import { CHUNK_SIZE } from '../base/bytes.js';
import { copies, eachChunk, sliceChunks } from '../base/chunks.js';
import { RING_CHUNKS } from '../base/source.js';
import { withMemory } from '../base/spare-memory.js';
import { type Chunks, nextChunk, type Steps, wait } from '../base/steps.js';
import { decrypted, type PasswordTrial } from '../entry/ciphers.js';
import { type ContentOptions, decode, decodes } from '../entry/decode.js';
import { decodeWhole } from '../entry/decode-whole.js';
import type { ZipEntry } from '../entry/entry.js';
import { gather } from '../entry/gather.js';
import { inHead, type Located, storedBytes } from '../entry/locate.js';
import type { SeekingReader } from '../entry/seeking.js';
import { findCodec } from '../entry/settings.js';
import { METHOD_STORE } from '../format/constants.js';
import { agrees } from '../format/local-header.js';
import { checkLimit } from '../limits.js';
import { checkOptions } from '../options.js';
import { borrows } from '../plugins/borrowing.js';
import type { ContentObserver } from '../plugins/extension.js';
import type { Snapshot } from './snapshot.js';

/** Which bytes of an entry to read, and how. */
export interface ReadOptions extends ContentOptions {
  /**
   * The first byte wanted. A stored or seekable entry is read right there; any other from its start. A range that stops
   * short of the end, or skips the start of such an entry, is not checked against the CRC.
   */
  readonly start?: number;
  /** The byte after the last one wanted. */
  readonly end?: number;
  /** Gives the data as stored: still compressed and encrypted, and unchecked. */
  readonly raw?: boolean;
}

/** Its chunks are short, since stored bytes grow several times when they are decompressed. */
const RING_LENGTH = RING_CHUNKS * 0x80000;

function passwordTrial(entry: ZipEntry, located: Located, signal: AbortSignal | undefined): PasswordTrial {
  return (password) =>
    decodes(entry.settings.iterate(storedBytes(located), signal), entry, { password, signal });
}

/** The spelling of the archive's password that opens an entry, for a job that decrypts it more than once. */
export function* provenPassword(
  entry: ZipEntry,
  located: Located,
  signal?: AbortSignal,
): Steps<Uint8Array | undefined> {
  let proven: Uint8Array | undefined;
  const onPassword = (password: Uint8Array): void => {
    proven = password;
  };
  const stored = entry.settings.iterate(storedBytes(located), signal);
  const chunks = yield* decrypted(
    stored,
    entry,
    { trial: passwordTrial(entry, located, signal), onPassword },
    signal,
  );
  yield* nextChunk(chunks);
  yield* wait(chunks.return?.());
  return proven;
}

function streamed(
  entry: ZipEntry,
  located: Located,
  observers: readonly ContentObserver<void>[],
  options: ReadOptions,
): Steps {
  const { settings } = entry;
  const { start = 0, end = Infinity, raw, signal = settings.signal } = options;
  const { source, dataStart, dataEnd } = located;
  const iterate = (steps: Steps): Chunks => settings.iterate(steps, signal);
  // Authenticity is known only at the end, so a range of such an entry still reads all of it.
  const guarded = !!entry.encryption || observers.length > 0;
  const partial = start > 0 || end < entry.size;
  const verbatim = entry.method === METHOD_STORE && !entry.encryption;
  if (raw || (verbatim && partial && !guarded)) {
    const clamp = (offset: number): number => Math.min(dataStart + offset, dataEnd);
    checkLimit(settings.limits, 'totalSize', clamp(end) - clamp(start), entry.name);
    return copies(iterate(storedBytes(located, clamp(start), clamp(end))));
  }
  const trial = passwordTrial(entry, located, signal);
  const place = 'describe' in source ? source.describe(dataStart, dataEnd) : undefined;
  // An observer may keep what it is shown.
  const allocate = observers.length ? undefined : options.allocate;
  const decodeThrough = (ring?: Uint8Array): Steps => {
    const stored = iterate(storedBytes(located, dataStart, dataEnd, ring));
    // Bytes straight from the storage are copied, since the caller may change what it gets.
    const input = verbatim ? iterate(copies(stored, allocate)) : stored;
    return decode(input, entry, { ...options, allocate, observers, trial, place });
  };
  const codec = findCodec(settings, entry.method);
  const call = codec?.[settings.isSync ? 'decompressSync' : 'decompress'];
  const isBorrowed = verbatim || (!entry.encryption && borrows(call));
  const isLong = !partial && entry.compressedSize > CHUNK_SIZE;
  const plainly = (from: number): Steps => {
    const content =
      isBorrowed && isLong && source.readInto ? withMemory(RING_LENGTH, decodeThrough) : decodeThrough();
    return partial ? sliceChunks(iterate(content), from, end, guarded || end >= entry.size) : content;
  };
  const seeking = guarded ? undefined : (codec?.seeking as SeekingReader | undefined);
  return seeking?.read(entry, located, options, plainly) ?? plainly(start);
}

/** An entry's content: in one piece when it is small, and otherwise as steps that put it out. */
function* startReading(
  snapshot: Snapshot,
  entry: ZipEntry,
  given: ReadOptions,
  known?: Located,
): Steps<Uint8Array | Steps> {
  const options = checkOptions(given);
  const { settings, checkContext } = snapshot;
  const { start = 0, end = Infinity, raw } = options;
  if (!(Number.isInteger(start) && start >= 0 && Math.floor(end) === end && end >= start)) {
    throw new RangeError('start and end must be whole numbers from 0, in that order');
  }
  yield;
  const whole = start === 0 && end === Infinity;
  const located = known ?? (yield* snapshot.locate(entry, whole));
  if (!known && !agrees(located.head, entry.header)) {
    settings.warn(
      'HEADER_DIFFERENCE',
      'The local header differs from the central directory, which counts',
      entry.name,
    );
  }
  const observers: ContentObserver<void>[] = [];
  for (const extension of raw ? [] : settings.extensions) {
    const observer = yield* wait(extension.check?.(entry, checkContext));
    if (observer) observers.push(observer);
  }
  const stored = whole && !raw && !observers.length && inHead(located, located.dataStart, located.dataEnd);
  // Many reads may have waited for the storage together, and must not all decode in one slice.
  yield;
  const content = stored && (yield* wait(decodeWhole(stored, entry)));
  if (!content) return streamed(entry, located, observers, options);
  options.onProgress?.({ entry: entry.name, bytes: content.length, totalBytes: content.length });
  return content;
}

/** Puts out an entry's content. */
export function* readChunks(
  snapshot: Snapshot,
  entry: ZipEntry,
  options: ReadOptions,
  known?: Located,
): Steps {
  const content = yield* startReading(snapshot, entry, options, known);
  if (ArrayBuffer.isView(content)) yield content;
  else yield* content;
}

/** Shows an entry's content to `see`, and keeps none of it. */
export function* readThrough(
  snapshot: Snapshot,
  entry: ZipEntry,
  options: ReadOptions,
  see: (chunk: Uint8Array) => void,
  known?: Located,
): Steps {
  const content = yield* startReading(snapshot, entry, options, known);
  if (ArrayBuffer.isView(content)) see(content);
  else yield* eachChunk(snapshot.settings.iterate(content, options.signal), see);
}

export function* readBytes(
  snapshot: Snapshot,
  entry: ZipEntry,
  options: ReadOptions,
): Steps<Uint8Array<ArrayBuffer>> {
  const { limits, iterate } = snapshot.settings;
  const { start = 0, end = Infinity, raw, signal = snapshot.settings.signal } = options;
  const declared = Math.min(raw ? entry.compressedSize : entry.size, end) - start;
  checkLimit(limits, 'readSize', declared, entry.name);
  const content = yield* startReading(snapshot, entry, options);
  const bytes = ArrayBuffer.isView(content)
    ? content
    : yield* gather(iterate(content, signal), declared, limits, entry.name);
  return bytes as Uint8Array<ArrayBuffer>;
}
