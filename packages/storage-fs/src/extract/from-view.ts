import { checkLimit, type ZipEntry, ZipError, type ZipView } from '@zipwright/core';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import { Extraction } from './extraction.js';
import { Failures } from './failures.js';
import type { ExtractOptions, ExtractResult } from './options.js';
import { type Placed, readAhead } from './read-ahead.js';
import { makeSymlinks } from './symlinks.js';

/** Gives an entry's path below the destination, or the empty string to leave it out. */
export type Select = (entry: ZipEntry) => string;

/** Holds no entry object, as those are several times larger. */
interface Planned {
  readonly index: number;
  readonly name: string;
  readonly relative: string;
}

function* revisit(archive: ZipView, plan: readonly Planned[], { folders }: Extraction): Generator<Placed> {
  for (const { index, name, relative } of plan) {
    const entry = archive.entryAt(index);
    if (entry?.name !== name) throw new ZipError('SOURCE_CHANGED', 'A commit came during the extraction');
    yield { entry, path: folders.pathOf(relative) };
  }
}

/** Checks every name and the total size first, so that an archive that fails there leaves no trace. */
export async function extractView(
  archive: ZipView,
  entries: Iterable<ZipEntry>,
  destination: string,
  select: Select,
  options: ExtractOptions,
): Promise<ExtractResult> {
  const { password, signal } = options;
  const failures = new Failures(options);
  const plan: Planned[] = [];
  let totalBytes = 0;
  for (const entry of entries) {
    while (sliceIsOver()) await nextSlice();
    signal?.throwIfAborted();
    try {
      const relative = select(entry);
      if (!relative) continue;
      plan.push({ index: entry.index, name: entry.name, relative });
      if (entry.type !== 'directory') totalBytes += entry.size;
    } catch (error) {
      failures.note(error, entry);
    }
  }
  checkLimit(archive.limits, 'totalSize', totalBytes);

  const extraction = new Extraction(destination, archive.limits, totalBytes, options);
  const links: Placed[] = [];
  for await (const next of readAhead(archive, revisit(archive, plan, extraction), options)) {
    const { entry, path } = next;
    while (sliceIsOver()) await nextSlice();
    try {
      signal?.throwIfAborted();
      if (entry.type === 'file') await extraction.file(entry, path, next, entry.mode & 0o777);
      else if (entry.type === 'directory') extraction.folder(entry, path);
      else links.push({ entry, path });
    } catch (error) {
      failures.note(error, entry);
    }
  }
  await makeSymlinks(extraction, links, ({ entry }) => archive.bytes(entry, { password, signal }), failures);
  await extraction.folders.finish();
  failures.conclude();
  return extraction.counts;
}
