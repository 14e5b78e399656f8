import { basename, dirname, resolve } from 'node:path';
import {
  type ReaderOptions,
  runSteps,
  runStepsSync,
  type ZipEntry,
  ZipError,
  ZipReader,
  ZipReaderSync,
  type ZipStreamReader,
  type ZipView,
} from '@zipwright/core';
import { checkHas, checkOptions } from '../arguments.js';
import { blockingDisk, nodeDisk } from '../disk/disk.js';
import { absolute, asPath } from '../disk/paths.js';
import { file } from '../file/storage.js';
import { checkAction } from './clashes.js';
import { Failures } from './failures.js';
import { extractCurrent, extractStream, readDirectory } from './from-stream.js';
import { extractView } from './from-view.js';
import {
  EXTRACT_SHAPES,
  type ExtractEntryOptions,
  type ExtractOptions,
  type ExtractResult,
} from './options.js';
import { makePlan, revisit, selector } from './plan.js';
import { type ExtractPreview, rehearse } from './preview.js';

function checkExtractOptions(options: ExtractOptions): void {
  checkOptions(options, EXTRACT_SHAPES);
  if (typeof options.existing !== 'function') checkAction(options.existing ?? 'error');
  options.signal?.throwIfAborted();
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
  options: ExtractOptions = {},
): Promise<ExtractResult> {
  checkExtractOptions(options);
  const destination = absolute(folder, 'folder');
  if (isStream(archive)) {
    return runSteps(
      extractStream(archive, destination, selector(archive.limits, undefined, options), options),
    );
  }
  const select = selector(archive.limits, archive, options);
  return runSteps(extractView(nodeDisk, archive, archive.entries(), destination, select, options));
}

/**
 * Tells what {@link extractAll} would do, and writes nothing. It fails as that would over names, sizes,
 * symlinks and files that are in the way, but does not read the content. A stream is used up, and the
 * targets of its symlinks go unchecked. With `onError`, it gives the entries that remain.
 */
export async function previewExtract(
  archive: ZipView | ZipStreamReader,
  folder: string | URL,
  options: ExtractOptions = {},
): Promise<ExtractPreview[]> {
  checkExtractOptions(options);
  const { password, signal } = options;
  const destination = absolute(folder, 'folder');
  const failures = new Failures(options);
  const view = isStream(archive) ? undefined : archive;
  const select = selector(archive.limits, view, options);
  const directory = view ?? (await runSteps(readDirectory(archive as ZipStreamReader, signal)));
  const plan = await runSteps(makePlan(directory.entries(), archive.limits, select, failures, options));
  const readTarget = (entry: ZipEntry) => view?.bytes(entry, { password, signal });
  return runSteps(rehearse(revisit(directory, plan), readTarget, destination, failures, options));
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
  options: ExtractEntryOptions = {},
): Promise<ExtractResult> {
  checkExtractOptions(options);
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
  return runSteps(extractView(nodeDisk, archive, [found], dirname(full), () => basename(full), options));
}

/** What {@link unzipFile} takes. */
export interface UnzipFileOptions
  extends ReaderOptions,
    Omit<ExtractOptions, 'password' | 'signal' | 'threads' | 'onWarning'> {}

/** Opens an archive, extracts it into a folder and closes it. Compressed entries need their `codecs`. */
export async function unzipFile(
  archivePath: string | URL,
  folder: string | URL,
  options: UnzipFileOptions = {},
): Promise<ExtractResult> {
  checkExtractOptions(options);
  const reader = await ZipReader.open(file(asPath(archivePath, 'archivePath')), options);
  try {
    return await extractAll(reader, folder, options);
  } finally {
    await reader.close();
  }
}

/** {@link unzipFile} without waiting. It makes the same checks, and cannot read a set of volumes. */
export function unzipFileSync(
  archivePath: string | URL,
  folder: string | URL,
  options: UnzipFileOptions = {},
): ExtractResult {
  checkExtractOptions(options);
  const destination = absolute(folder, 'folder');
  const reader = ZipReaderSync.open(file(asPath(archivePath, 'archivePath')), options);
  try {
    const select = selector(reader.limits, reader, options);
    return runStepsSync(extractView(blockingDisk, reader, reader.entries(), destination, select, options));
  } finally {
    reader.close();
  }
}
