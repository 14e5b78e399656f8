import { abortable, unlessAborted } from '../base/abort.js';
import { type Chunks, copies, drain } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { isListing } from '../directory/load.js';
import type { PasswordTrial } from '../entry/ciphers.js';
import { type ContentOptions, decode, decodeWhole, decryptionOf } from '../entry/decode.js';
import type { ZipEntry } from '../entry/entry.js';
import { gather } from '../entry/gather.js';
import { inHead, type Located, storedBytes } from '../entry/locate.js';
import { METHOD_STORE } from '../format/constants.js';
import { agrees } from '../format/local-header.js';
import { checkLimit } from '../limits.js';
import { checkOptions } from '../options.js';
import type { ContentObserver } from '../plugins/extension.js';
import type { Snapshot } from './snapshot.js';

/** Which bytes of an entry to read, and how. */
export interface ReadOptions extends ContentOptions {
  /**
   * The first byte wanted. A stored entry is read right there; any other from its start. A range
   * that stops short of the end, or skips the start of a stored entry, is not checked against the CRC.
   */
  readonly start?: number;
  /** The byte after the last one wanted. */
  readonly end?: number;
  /** Gives the data as stored: still compressed and encrypted, and unchecked. */
  readonly raw?: boolean;
}

async function* slice(
  chunks: Chunks,
  start: number,
  end: number,
  readAll: boolean,
): AsyncGenerator<Uint8Array> {
  let at = 0;
  for await (const chunk of chunks) {
    const part = chunk.subarray(Math.max(start - at, 0), Math.max(end - at, 0));
    at += chunk.length;
    if (part.length) yield part;
    if (at >= end && !readAll) return;
  }
}

function passwordTrial(entry: ZipEntry, located: Located, signal: AbortSignal | undefined): PasswordTrial {
  return (password) =>
    drain(decode(storedBytes(located), entry, { password, signal })).then(
      () => true,
      () => false,
    );
}

/** The spelling of the archive's password that opens an entry, for a job that decrypts it more than once. */
export async function provenPassword(
  entry: ZipEntry,
  located: Located,
  signal: AbortSignal,
): Promise<Uint8Array | undefined> {
  let proven: Uint8Array | undefined;
  const onPassword = (password: Uint8Array): void => {
    proven = password;
  };
  const decrypt = await decryptionOf(entry, {
    signal,
    trial: passwordTrial(entry, located, signal),
    onPassword,
  });
  for await (const _ of decrypt?.(storedBytes(located)) ?? []) break;
  return proven;
}

async function* streamed(
  { source, settings }: Snapshot,
  entry: ZipEntry,
  located: Located,
  observers: readonly ContentObserver<void>[],
  options: ReadOptions,
): AsyncGenerator<Uint8Array> {
  const { start = 0, end = Infinity, raw, signal = settings.signal } = options;
  const { dataStart, dataEnd } = located;
  // Authenticity is known only at the end, so a range of such an entry still reads all of it.
  const guarded = !!entry.encryption || observers.length > 0;
  const partial = start > 0 || end < entry.size;
  const verbatim = entry.method === METHOD_STORE && !entry.encryption;
  if (raw || (verbatim && partial && !guarded)) {
    const clamp = (offset: number): number => Math.min(dataStart + offset, dataEnd);
    return yield* copies(storedBytes(located, clamp(start), clamp(end)), signal);
  }
  const trial = passwordTrial(entry, located, signal);
  const place = 'describe' in source ? source.describe(dataStart, dataEnd) : undefined;
  // Bytes straight from the storage are copied, since the caller may change what it gets.
  const stored = verbatim ? copies(storedBytes(located), signal) : storedBytes(located);
  const content = decode(stored, entry, { ...options, observers, trial, place });
  yield* partial ? slice(content, start, end, guarded || end >= entry.size) : content;
}

/** An entry's content: in one piece when it is small, else as chunks. */
export async function openContent(
  snapshot: Snapshot,
  entry: ZipEntry,
  options: ReadOptions,
  known?: Located,
): Promise<Uint8Array | Chunks> {
  const { start = 0, end = Infinity, raw, signal = snapshot.settings.signal } = options;
  checkOptions(options);
  if (!(Number.isInteger(start) && start >= 0 && Math.floor(end) === end && end >= start)) {
    throw new RangeError('start and end must be whole numbers from 0, in that order');
  }
  await pace();
  signal?.throwIfAborted();
  const whole = start === 0 && end === Infinity;
  const located = known ?? (await snapshot.locate(entry, whole));
  if (!known && !agrees(located.head, entry.header)) {
    snapshot.settings.warn(
      'HEADER_DIFFERENCE',
      'The local header differs from the central directory, which counts',
      entry.name,
    );
  }
  const observers: ContentObserver<void>[] = [];
  for (const extension of raw ? [] : snapshot.settings.extensions) {
    const { listing, directory } = snapshot;
    const observer = await extension.check?.(entry, { listing, isListing: !listing && isListing(directory) });
    if (observer) observers.push(observer);
  }
  const stored = whole && !raw && !observers.length && inHead(located, located.dataStart, located.dataEnd);
  const content = stored && (await decodeWhole(stored, entry));
  if (!content) return streamed(snapshot, entry, located, observers, options);
  options.onProgress?.({ entry: entry.name, bytes: content.length, totalBytes: content.length });
  return content;
}

export async function* contentChunks(
  snapshot: Snapshot,
  entry: ZipEntry,
  options: ReadOptions,
): AsyncGenerator<Uint8Array> {
  const { signal = snapshot.settings.signal } = options;
  const content = await unlessAborted(openContent(snapshot, entry, options), signal);
  if (!ArrayBuffer.isView(content)) yield* abortable(content, signal);
  else if (content.length) yield content;
}

export async function contentBytes(
  snapshot: Snapshot,
  entry: ZipEntry,
  options: ReadOptions,
): Promise<Uint8Array> {
  const { limits } = snapshot.settings;
  const { start = 0, end = Infinity, raw, signal = snapshot.settings.signal } = options;
  const declared = Math.min(raw ? entry.compressedSize : entry.size, end) - start;
  checkLimit(limits, 'readSize', declared, entry.name);
  const content = await unlessAborted(openContent(snapshot, entry, options), signal);
  return ArrayBuffer.isView(content)
    ? content
    : gather(abortable(content, signal), declared, limits, entry.name);
}
