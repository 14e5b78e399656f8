import { basename, dirname, resolve, sep } from 'node:path';
import {
  checkLimit,
  entryMatcher,
  type ReaderOptions,
  type ZipEntry,
  ZipError,
  ZipReader,
  ZipStreamReader,
  type ZipView,
} from '@zipwright/core';
import { asPath } from '../add/names.js';
import { absolute } from '../file/place.js';
import { file } from '../file/storage.js';
import { checkAction } from './clashes.js';
import { extractCurrent, extractStream } from './from-stream.js';
import { extractView, type Select } from './from-view.js';
import type { ExtractEntryOptions, ExtractOptions, ExtractResult } from './options.js';
import { placer } from './paths.js';

function checkOptions({ existing = 'error', signal }: ExtractEntryOptions): void {
  if (typeof existing !== 'function') checkAction(existing);
  signal?.throwIfAborted();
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
  checkOptions(options);
  const matches = entryMatcher(options.filter);
  const place = placer(options);
  const select: Select = (entry) => {
    const segments = matches(entry) ? place(entry.name) : [];
    checkLimit(archive.limits, 'pathDepth', segments.length, entry.name);
    return segments.join(sep);
  };
  if (archive instanceof ZipStreamReader) return extractStream(archive, absolute(folder), select, options);
  return extractView(archive, archive.entries(), absolute(folder), select, options);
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
  checkOptions(options);
  const full = resolve(asPath(path));
  if (archive instanceof ZipStreamReader) {
    if (typeof entry === 'string') throw new TypeError('Pass the current entry of the stream, not a name.');
    return extractCurrent(archive, entry, full, options);
  }
  const name = typeof entry === 'string' ? entry : entry.name;
  const isCurrent = typeof entry !== 'string' && archive.entryAt(entry.index)?.name === name;
  const found = isCurrent ? entry : archive.find(name);
  if (!found) throw new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
  return extractView(archive, [found], dirname(full), () => basename(full), options);
}

/** What {@link unzipFile} takes. */
export interface UnzipFileOptions
  extends ReaderOptions,
    Omit<ExtractOptions, 'password' | 'signal' | 'onWarning'> {}

/** Opens an archive, extracts it into a folder and closes it. Compressed entries need their `codecs`. */
export async function unzipFile(
  archivePath: string | URL,
  folder: string | URL,
  options: UnzipFileOptions = {},
): Promise<ExtractResult> {
  const reader = await ZipReader.open(file(archivePath), options);
  try {
    return await extractAll(reader, folder, options);
  } finally {
    await reader.close();
  }
}
