import type { SelectionOptions } from '@zipwright/core';
import {
  type ReaderOptions,
  readBatch,
  type Storage,
  type ZipEntry,
  ZipError,
  ZipReader,
  ZipReaderSync,
} from '@zipwright/core';
import {
  checkLimit,
  checkOptions,
  entrySelector,
  Numbering,
  runSteps,
  runStepsSync,
  type Steps,
  wait,
  warnOfUnknownOptions,
} from '@zipwright/core/plugin';
import { memory } from './memory.js';

/** V8 hashes names of over 16,383 characters by their length alone, which makes a record of them quadratic. */
const MOST_LONG_NAMES = 500;

/** What {@link unzipBytes} takes. */
export interface UnzipBytesOptions extends ReaderOptions, Omit<SelectionOptions, 'onWarning'> {
  /** `number` calls the second file of one name `a (2).txt`. By default the last one wins. */
  readonly duplicateNames?: 'number';
}

/** Gives each file whose name an earlier one has a numbered name. */
function numberEqualNames(files: [string, unknown][], { onWarning }: UnzipBytesOptions): void {
  const [taken, seen, numbering] = [new Set(files.map(([name]) => name)), new Set<string>(), new Numbering()];
  for (const file of files) {
    const [entry] = file;
    if (seen.has(entry)) {
      file[0] = numbering.next(entry, (name) => taken.has(name));
      taken.add(file[0]);
      onWarning?.({ code: 'NAME_CHANGED', message: `${entry}: Numbered as ${file[0]}`, entry });
    }
    seen.add(entry);
  }
}

/** Names and contents, as `unzipBytes` gives them. */
type Files = Record<string, Uint8Array<ArrayBuffer>>;

/** Reads run up to this far ahead, so that a codec's threads and a `Blob` can take neighbours together. */
const AHEAD_BYTES = 0x800000;
const AHEAD_ENTRIES = 512;

function* readFiles(reader: ZipReader | ZipReaderSync, given: UnzipBytesOptions = {}): Steps<Files> {
  const options = checkOptions(given);
  warnOfUnknownOptions(options);
  const selector = entrySelector(options, reader);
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
  for (const entry of reader.entries((each) => selector.has(each) && each.type === 'file')) {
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
  selector.finish();
  if (options.duplicateNames === 'number') numberEqualNames(files, options);
  // Unlike assignment, this makes an ordinary property of a file named __proto__.
  return Object.fromEntries(files);
}

function storageOf(archive: Uint8Array | ArrayBuffer | Blob | Storage): Storage {
  return 'open' in Object(archive) ? (archive as Storage) : memory(archive as Blob);
}

/**
 * Reads all files of an archive into a record of names and contents. Directories and symlinks are left
 * out. `limits.readSize` and `limits.totalSize` both bound the total.
 */
export async function unzipBytes(
  archive: Uint8Array | ArrayBuffer | Blob | Storage,
  options?: UnzipBytesOptions,
): Promise<Record<string, Uint8Array<ArrayBuffer>>> {
  const reader = await ZipReader.open(storageOf(archive), options);
  try {
    return await runSteps(readFiles(reader, options));
  } finally {
    await reader.close();
  }
}

/** {@link unzipBytes} without promises. */
export function unzipBytesSync(
  archive: Uint8Array | ArrayBuffer | Storage,
  options?: UnzipBytesOptions,
): Record<string, Uint8Array<ArrayBuffer>> {
  const reader = ZipReaderSync.open(storageOf(archive), options);
  try {
    return runStepsSync(readFiles(reader, options));
  } finally {
    reader.close();
  }
}
