import { ignore, onAbort } from '../base/abort.js';
import { CHUNK_SIZE, u16 } from '../base/bytes.js';
import { type MapKey, mapKey } from '../base/hash.js';
import { pace } from '../base/pace.js';
import { runSteps, type Steps, wait } from '../base/steps.js';
import type { ContentOptions } from '../entry/decode.js';
import { ZipEntry } from '../entry/entry.js';
import { isSequential, type Located } from '../entry/locate.js';
import { checkIndex } from '../entry/seeking.js';
import { entrySelector, type SelectionOptions } from '../entry/selector.js';
import { toZipError, ZipError } from '../errors.js';
import { CENTRAL_LENGTH } from '../format/constants.js';
import { blankHeader, type Header } from '../format/header.js';
import { withoutSlash } from '../format/names.js';
import type { ZipStreamReader } from '../forward/stream-reader.js';
import { checkLimit } from '../limits.js';
import { checkOptions } from '../options.js';
import { readThrough } from '../reader/content.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { ZipView } from '../reader/view.js';
import { warnOfUnknownOptions } from '../unknown-options.js';
import { checkHeaders } from './check-headers.js';

/** What {@link validate} takes. */
export interface ValidateOptions extends ContentOptions, SelectionOptions {
  /** Checks the structure alone, which needs no codec or password. */
  readonly headersOnly?: boolean;

  /** Sees content go by, one entry after another, before that entry's result. */
  readonly onContent?: (entry: ZipEntry, chunk: Uint8Array) => void;
}

/** The verdict on one entry. */
export interface ValidationResult {
  /** The entry. */
  readonly entry: ZipEntry;
  /** What is wrong with it; absent when it is sound. */
  readonly error?: ZipError;
}

interface Pending extends ValidationResult {
  readonly located: Promise<Located>;
  readonly cost: number;
}

/** Bytes that are read ahead. */
const WINDOW = 0x400000;
/** What an entry counts for at least, so that at most 32 reads are in flight. */
const LEAST_COST = 0x20000;

/** The entry, also where making it fails: under `strict`, or on a Zip64 value past 2^53. */
export function entryAt(snapshot: Snapshot, index: number): ValidationResult {
  try {
    return { entry: snapshot.entry(index) };
  } catch (error) {
    if (!(error instanceof ZipError)) throw error;
    const { directory, settings } = snapshot;
    const record = directory.bytes.subarray(directory.starts[index]);
    const name = record.subarray(CENTRAL_LENGTH, CENTRAL_LENGTH + u16(record, 28));
    const header: Header = error.code === 'IRREGULAR' ? directory.header(index) : { ...blankHeader(), name };
    const entry = new ZipEntry(header, index, { ...settings, warn: ignore });
    return { entry, error: toZipError(error, error.code, entry.name) };
  }
}

/** Expired credentials are no entry's fault, and would fail every later one too. */
function hasLostAccess({ cause }: ZipError): boolean {
  return (cause as { code?: unknown } | undefined)?.code === 'EKEYEXPIRED';
}

function duplicate({ name }: ZipEntry): ZipError {
  return new ZipError('DUPLICATE_NAME', 'An earlier entry has this name', { entry: name });
}

/** Every entry, with what the directory alone shows to be wrong with it. */
function* listEntries(snapshot: Snapshot): Generator<ValidationResult> {
  const names = snapshot.settings.checks.duplicates === false ? undefined : new Set<MapKey>();
  for (let index = 0; index < snapshot.directory.count; index++) {
    const result = entryAt(snapshot, index);
    const { entry } = result;
    const key = mapKey(withoutSlash(entry.name));
    const repeats = names?.has(key);
    names?.add(key);
    yield repeats && !result.error ? { entry, error: duplicate(entry) } : result;
  }
}

/** The chosen entries in order, each with its first read begun well before its turn. */
async function* readAhead(
  snapshot: Snapshot,
  matches: (entry: ZipEntry) => boolean,
  options: ValidateOptions,
): AsyncGenerator<Pending> {
  const queue: Pending[] = [];
  const window = isSequential(snapshot.source) ? 1 : WINDOW;
  let held = 0;
  for (const { entry, error } of listEntries(snapshot)) {
    await pace();
    if (!matches(entry)) continue;
    const located = runSteps(snapshot.locate(entry, !options.headersOnly));
    located.catch(ignore);
    const cost = Math.max(Math.min(entry.compressedSize, CHUNK_SIZE), LEAST_COST);
    queue.push({ entry, error, located, cost });
    for (held += cost; held >= window; held -= queue.shift()?.cost ?? 0) yield queue[0];
  }
  yield* queue;
}

/** An abort closes the reader, which ends its wait for the stream. */
async function* untilAborted(
  reader: ZipStreamReader,
  signal: AbortSignal | undefined,
): AsyncGenerator<ZipEntry> {
  const ignoreSignal = signal && onAbort(signal, () => void reader.close());
  try {
    yield* reader.entries();
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    ignoreSignal?.();
  }
}

async function* validateStream(
  reader: ZipStreamReader,
  options: ValidateOptions,
): AsyncGenerator<ValidationResult> {
  const { headersOnly, password, signal, onContent, onProgress } = options;
  const { has: matches, finish } = entrySelector(options);
  const names = new Set<MapKey>();
  let bytes = 0;
  let entries = 0;
  for await (const entry of untilAborted(reader, signal)) {
    const isChosen = matches(entry);
    reader.onIndex = () => {
      const message = `${entry.name}: A stream cannot check a seek index; check the archive as a file`;
      if (!headersOnly && isChosen) options.onWarning?.({ code: 'SKIPPED', message, entry: entry.name });
    };
    const key = mapKey(withoutSlash(entry.name));
    const repeats = names.has(key);
    names.add(key);
    if (!isChosen) continue;
    let error = repeats && entry.settings.checks.duplicates !== false ? duplicate(entry) : undefined;
    try {
      for await (const chunk of headersOnly ? [] : reader.chunks(entry, { password, signal })) {
        bytes += chunk.length;

        onContent?.(entry, chunk);
        onProgress?.({ entry: entry.name, bytes, totalBytes: undefined, entries });
      }
    } catch (failure) {
      signal?.throwIfAborted();
      if (!(failure instanceof ZipError)) throw failure;
      error = toZipError(failure, failure.code, entry.name);
    }
    entries++;
    if (!headersOnly) onProgress?.({ entry: entry.name, bytes, totalBytes: undefined, entries });
    yield error ? { entry, error } : { entry };
  }
  finish();
}

/**
 * Checks each entry in directory order, and goes on past a bad one: its local header, descriptor, size
 * and CRC, and that it shares neither bytes nor name with another. The archive's `checks`, `strict` and
 * `limits` apply. Nothing is checked until the results are iterated. From a stream, the headers are compared
 * when the directory arrives, and a difference there is thrown.
 */
export async function* validate(
  archive: ZipView | ZipStreamReader,
  given: ValidateOptions = {},
): AsyncIterableIterator<ValidationResult> {
  const options = checkOptions(given);
  warnOfUnknownOptions(options);
  if (!('limits' in Object(archive)))
    throw new TypeError(
      'validate() takes an open reader or editor. Did you forget to open it, or to await that?',
    );
  if ('directory' in archive) return yield* validateStream(archive, options);
  const { has: matches, finish } = entrySelector(options, archive);
  const { snapshot } = archive;
  const { limits } = snapshot.settings;
  const { headersOnly, password, onContent, onProgress, signal = snapshot.settings.signal } = options;
  let bytes = 0;
  let entries = 0;
  let totalBytes = 0;
  let totalEntries = 0;
  if (onProgress && !headersOnly) {
    for (let index = 0; index < snapshot.directory.count; index++) {
      const { entry } = entryAt(snapshot, index);
      if (!matches(entry)) continue;
      totalBytes += entry.size;
      totalEntries++;
    }
  }

  function* check(entry: ZipEntry, locating: Promise<Located>): Steps {
    const located = yield* wait(locating);
    const see = (chunk: Uint8Array): void => {
      bytes += chunk.length;
      checkLimit(limits, 'totalSize', bytes, entry.name);
      if (chunk.length) onContent?.(entry, chunk);
      onProgress?.({ entry: entry.name, bytes, totalBytes, entries, totalEntries });
    };
    if (!headersOnly) {
      checkLimit(limits, 'totalSize', bytes + entry.size, entry.name);
      yield* readThrough(snapshot, entry, { password, signal }, see, located);
      yield* checkIndex(entry, located, { signal });
    }
    yield* checkHeaders(located, entry);
  }

  const release = snapshot.use();
  try {
    for await (let { entry, error, located } of readAhead(snapshot, matches, options)) {
      signal?.throwIfAborted();
      // Throws if the archive has been closed.
      void archive.snapshot;
      try {
        await runSteps(check(entry, located), signal);
      } catch (failure) {
        signal?.throwIfAborted();
        if (!(failure instanceof ZipError) || hasLostAccess(failure)) throw failure;
        // A damaged record explains what follows from it; an oddity or a duplicate name does not.
        if (error?.code !== 'BAD_HEADER') error = toZipError(failure, failure.code, entry.name);
      }
      entries++;
      if (!headersOnly) onProgress?.({ entry: entry.name, bytes, totalBytes, entries, totalEntries });
      yield error ? { entry, error } : { entry };
    }
    finish();
  } finally {
    release();
  }
}
