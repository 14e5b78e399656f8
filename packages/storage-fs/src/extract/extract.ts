import { basename, dirname, resolve } from 'node:path';
import type { ZipCatalog } from '@zipwright/core';
import {
  type ReaderOptions,
  type Storage,
  type ZipEntry,
  ZipError,
  ZipReader,
  ZipReaderSync,
  type ZipStreamReader,
  type ZipView,
} from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { runSteps, runStepsSync } from '@zipwright/core/plugin';
import { checkCall, checkHas } from '../arguments.js';
import type { Disk } from '../disk/disk.js';
import { blockingDisk, nodeDisk } from '../disk/disk.js';
import { absolute, asPath } from '../disk/paths.js';
import { file } from '../file/storage.js';

import { checkAction } from './clashes.js';
import { DryRun, type ExtractPreview } from './dry-run.js';
import { Extraction } from './extraction.js';
import { Failures } from './failures.js';
import { extractCurrent, extractStream } from './from-stream.js';
import { type EntryReader, ViewExtraction } from './from-view.js';
import { OnDisk } from './on-disk.js';
import {
  EXTRACT_SHAPES,
  type ExtractEntryOptions,
  type ExtractOptions,
  type ExtractResult,
  limitsFor,
} from './options.js';
import { makePlan, revisit } from './plan.js';
import { type Selector, selectorFor } from './selector.js';
import { StreamDryRun } from './stream-dry-run.js';
import { StreamOnDisk } from './stream-on-disk.js';

function checkExtractOptions<Options extends ExtractOptions>(given: Options): Options {
  const options = checkCall(given, EXTRACT_SHAPES);
  if (!((options.threads ?? 1) >= 1)) throw new RangeError('threads must be at least 1');
  if (typeof options.existing !== 'function') checkAction(options.existing ?? 'error');
  options.signal?.throwIfAborted();
  return options;
}

function* extractView(
  disk: Disk,
  archive: ZipCatalog & EntryReader,
  entries: Iterable<ZipEntry>,
  root: string,
  select: Selector,
  options: ExtractOptions,
): Steps<ExtractResult> {
  const failures = new Failures(options);
  const plan = yield* makePlan(entries, limitsFor(archive, options), select, failures, options);
  const extraction = new Extraction(
    new OnDisk(disk, options),
    root,
    limitsFor(archive, options),
    plan,
    options,
  );
  extraction.claims = select.claims;
  // The volumes of a set may be on media that take turns in one drive, so they are read in order.
  const batching = { archive, overlaps: disk.overlaps && archive.info.volumes === 1 };
  yield* extraction.complete(
    new ViewExtraction(archive, extraction, failures, batching).run(revisit(archive, plan)),
  );
  failures.conclude();
  return extraction.counts;
}

/** No `instanceof`: the reader may come from another copy of core. */
function isStream(archive: ZipView | ZipStreamReader): archive is ZipStreamReader {
  const kinds = 'a ZipReader, ZipReaderSync, a ZipEditor or a ZipStreamReader';
  checkHas(archive, 'entries', `archive must be ${kinds}. Did you forget to await it?`);
  checkHas(archive, 'chunks', `archive must be ${kinds}.`);
  return !('entryAt' in archive);
}

/**
 * Extracts entries into a folder, which is made if need be, and restores modes, times and symlinks.
 *
 * @remarks
 * Nothing is written outside the folder or through a symlink in it. A file gets its name only once its
 * content has passed every check. After a failure, the files that were complete stay. From a stream,
 * modes and symlinks come only at its end.
 */
export async function extractAll(
  archive: ZipView | ZipStreamReader,
  folder: string | URL,
  given: ExtractOptions = {},
): Promise<ExtractResult> {
  const options = checkExtractOptions(given);
  const destination = absolute(folder, 'folder');
  if (isStream(archive)) {
    const failures = new Failures(options);
    const onDisk = new StreamOnDisk(nodeDisk, options);
    const result = await runSteps(extractStream(archive, onDisk, destination, failures, options));
    failures.conclude();
    return result;
  }
  const select = selectorFor(limitsFor(archive, options), archive, options);
  return runSteps(extractView(nodeDisk, archive, archive.entries(), destination, select, options));
}

/**
 * Tells what {@link extractAll} would do, and writes nothing. It fails as that would over names, sizes, symlinks,
 * files that are in the way, permissions, passwords and methods, but does not look for damage in a file. A stream is used up.
 * With `onError`, it gives the entries that remain.
 */
export async function previewExtract(
  archive: ZipView | ZipStreamReader,
  folder: string | URL,
  given: ExtractOptions = {},
): Promise<ExtractPreview[]> {
  const options = { ...checkExtractOptions(given), onProgress: undefined };
  const destination = absolute(folder, 'folder');
  const failures = new Failures(options);
  if (isStream(archive)) {
    const dryRun = new StreamDryRun();
    await runSteps(extractStream(archive, dryRun, destination, failures, options));
    return dryRun.previews;
  }
  const limits = limitsFor(archive, options);
  const select = selectorFor(limits, archive, options);
  const plan = await runSteps(makePlan(archive.entries(), limits, select, failures, options));
  const dryRun = new DryRun();
  const extraction = new Extraction(dryRun, destination, limits, plan, options);
  extraction.claims = select.claims;
  await runSteps(new ViewExtraction(archive, extraction, failures).run(revisit(archive, plan)));
  return dryRun.previews;
}

/**
 * Extracts one entry to exactly this path, whatever its name, and makes the folders above it. A symlink
 * must point to something in its own folder or below. From a stream, it takes the current entry, whose
 * mode and symlink mark are not known yet.
 */
export async function extractEntry(
  archive: ZipView | ZipStreamReader,
  entry: string | ZipEntry,
  path: string | URL,
  given: ExtractEntryOptions = {},
): Promise<ExtractResult> {
  const options = checkExtractOptions(given);
  const full = resolve(asPath(path, 'path'));
  const name = typeof entry === 'string' ? entry : entry?.name;
  if (typeof name !== 'string') throw new TypeError('entry must be an entry of the archive, or its name.');
  if (isStream(archive)) {
    if (typeof entry === 'string') throw new TypeError('Pass the current entry of the stream, not a name.');
    return runSteps(extractCurrent(archive, entry, full, options));
  }
  const isCurrent = typeof entry !== 'string' && archive.entryAt(entry.index)?.name === name;
  const found = isCurrent ? entry : archive.find(name);
  if (!found) throw new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
  return runSteps(
    extractView(nodeDisk, archive, [found], dirname(full), { select: () => basename(full) }, options),
  );
}

/** What {@link unzipFile} takes. */
export interface UnzipFileOptions
  extends ReaderOptions,
    Omit<ExtractOptions, 'password' | 'signal' | 'threads' | 'onWarning' | 'limits'> {}

/** Opens an archive, extracts it into a folder and closes it. Compressed entries need their `codecs`. */
export async function unzipFile(
  archivePath: string | URL,
  folder: string | URL,
  given: UnzipFileOptions = {},
): Promise<ExtractResult> {
  const options = checkExtractOptions(given);
  const reader = await ZipReader.open(file(asPath(archivePath, 'archivePath')), options);
  try {
    return await extractAll(reader, folder, options);
  } finally {
    await reader.close();
  }
}

/** {@link unzipFile} without waiting. It makes the same checks, also takes a storage, and cannot read a set of volumes. */
export function unzipFileSync(
  archive: string | URL | Storage,
  folder: string | URL,
  given: UnzipFileOptions = {},
): ExtractResult {
  const options = checkExtractOptions(given);
  const destination = absolute(folder, 'folder');
  const storage =
    'open' in Object(archive) ? (archive as Storage) : file(asPath(archive as string, 'archivePath'));
  const reader = ZipReaderSync.open(storage, options);
  try {
    const select = selectorFor(limitsFor(reader, options), reader, options);
    return runStepsSync(extractView(blockingDisk, reader, reader.entries(), destination, select, options));
  } finally {
    reader.close();
  }
}
