import {
  checkLimit,
  type EntryInput,
  type ReaderOptions,
  readBatch,
  runSteps,
  runStepsSync,
  type Steps,
  type Storage,
  type SyncEntryInput,
  type WriterOptions,
  wait,
  type ZipEntry,
  ZipError,
  ZipReader,
  ZipReaderSync,
  ZipWriter,
  ZipWriterSync,
} from '@zipwright/core';
import { blobDraft } from './blob-draft.js';
import { memory } from './memory.js';

/** V8 hashes names of over 16,383 characters by their length alone, which makes a record of them quadratic. */
const MOST_LONG_NAMES = 500;

/** Names and contents: a record, a `Map`, or any list of pairs. A name that ends in `/` is a directory. */
export type Entries<Input> =
  Readonly<Record<string, Input>> | Iterable<readonly [name: string, input: Input]>;

function pairsOf<Input>(entries: Entries<Input>): (readonly [string, Input])[] {
  if (Symbol.iterator in Object(entries)) {
    const pairs = [...(entries as Iterable<readonly [string, Input]>)];
    if (pairs.every(Array.isArray)) return pairs;
  } else if (/(?:Object|Module)]$/.test(Object.prototype.toString.call(entries)))
    return Object.entries(entries);
  throw new TypeError('The entries must be a record or a Map of names and contents');
}

/** Thousands of entries that wait for their turn cost more in garbage collection than in compression. */
const ADDED_AT_ONCE = 128;

async function addAll(writer: ZipWriter, pairs: readonly (readonly [string, EntryInput])[]): Promise<void> {
  // A stream or a promise could fail unheard before the writer has it.
  const canWait = pairs.every(([, input]) => typeof input === 'string' || ArrayBuffer.isView(input));
  const step = canWait ? ADDED_AT_ONCE : pairs.length;
  let previous: Promise<unknown> | undefined;
  for (let at = 0; at < pairs.length; at += step) {
    const batch = Promise.all(pairs.slice(at, at + step).map(([name, input]) => writer.add(name, input)));
    // Two batches overlap, so that a codec's threads never run dry.
    batch.catch(() => {});
    await previous;
    previous = batch;
  }
  await previous;
}

async function zipInto(
  storage: Storage,
  entries: Entries<EntryInput>,
  options?: WriterOptions,
): Promise<void> {
  const pairs = pairsOf(entries);
  const writer = await ZipWriter.create(storage, options);
  try {
    await addAll(writer, pairs);
    await writer.close();
  } catch (error) {
    await writer.abort(error);
    throw error;
  }
}

/** Makes an archive of names and contents. */
export async function zipBytes(
  entries: Entries<EntryInput>,
  options?: WriterOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const store = memory();
  await zipInto(store, entries, options);
  return store.bytes();
}

/** As {@link zipBytes}, but gives a `Blob` of the type `application/zip`, and never holds all of it in an array. */
export async function zipBlob(entries: Entries<EntryInput>, options?: WriterOptions): Promise<Blob> {
  const draft = blobDraft();
  await zipInto(draft, entries, options);
  return draft.blob();
}

/** {@link zipBytes} without promises. It writes the same bytes. */
export function zipBytesSync(
  entries: Entries<SyncEntryInput>,
  options?: WriterOptions,
): Uint8Array<ArrayBuffer> {
  const pairs = pairsOf(entries);
  const store = memory();
  const writer = ZipWriterSync.create(store, options);
  for (const [name, input] of pairs) writer.add(name, input);
  writer.close();
  return store.bytes();
}

/** Names and contents, as `unzipBytes` gives them. */
type Files = Record<string, Uint8Array<ArrayBuffer>>;

/** Reads run up to this far ahead, so that a codec's threads and a `Blob` can take neighbours together. */
const AHEAD_BYTES = 0x800000;
const AHEAD_ENTRIES = 512;

function* readFiles(reader: ZipReader | ZipReaderSync, options: ReaderOptions = {}): Steps<Files> {
  // Without the size check only reading tells how large an entry is, and a password may be a prompt.
  const isBatched =
    options.checks?.size !== false && typeof options.password !== 'function' && !options.onWrongPassword;
  const files: [string, Uint8Array<ArrayBuffer>][] = [];
  let batch: ZipEntry[] = [];
  let declared = 0;
  let total = 0;
  let longNames = 0;
  function checkTotal(bytes: number, { name }: ZipEntry): void {
    checkLimit(reader.limits, 'readSize', bytes, name);
    checkLimit(reader.limits, 'totalSize', bytes, name);
  }

  function readAlone(entry: ZipEntry): Uint8Array | Promise<Uint8Array> {
    const reading = reader.bytes(entry);
    // Its failure counts when its turn comes.
    if ('catch' in reading) reading.catch(() => {});
    return reading;
  }
  function* finishBatch(): Steps {
    const readings = (yield* readBatch(reader, batch)).map((bytes, at) => bytes ?? readAlone(batch[at]));
    for (const [at, reading] of readings.entries()) {
      const bytes = 'then' in reading ? yield* wait(reading) : reading;
      total += bytes.length;
      checkTotal(total, batch[at]);
      files.push([batch[at].name, bytes as Uint8Array<ArrayBuffer>]);
    }
    batch = [];
    declared = 0;
  }
  for (const entry of reader.entries(({ type }) => type === 'file')) {
    yield;
    checkTotal(total + declared + entry.size, entry);
    if (entry.name.length >= 0x4000 && ++longNames > MOST_LONG_NAMES) {
      const message = `A record cannot hold more than ${MOST_LONG_NAMES} names this long; use a ZipReader`;
      throw new ZipError('LIMIT_EXCEEDED', message, { expected: MOST_LONG_NAMES, actual: longNames });
    }
    batch.push(entry);
    declared += entry.size;
    if (!isBatched || declared >= AHEAD_BYTES || batch.length === AHEAD_ENTRIES) yield* finishBatch();
  }
  yield* finishBatch();
  // Unlike assignment, this makes an ordinary property of a file named __proto__.
  return Object.fromEntries(files);
}

/**
 * Reads all files of an archive into a record of names and contents. Directories and symlinks are left
 * out. `limits.readSize` and `limits.totalSize` both bound the total.
 */
export async function unzipBytes(
  archive: Uint8Array | ArrayBuffer | Blob,
  options?: ReaderOptions,
): Promise<Record<string, Uint8Array<ArrayBuffer>>> {
  const reader = await ZipReader.open(memory(archive), options);
  try {
    return await runSteps(readFiles(reader, options));
  } finally {
    await reader.close();
  }
}

/** {@link unzipBytes} without promises. */
export function unzipBytesSync(
  archive: Uint8Array | ArrayBuffer,
  options?: ReaderOptions,
): Record<string, Uint8Array<ArrayBuffer>> {
  return runStepsSync(readFiles(ZipReaderSync.open(memory(archive), options), options));
}
