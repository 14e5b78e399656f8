import { checkLimit, type ZipEntry, ZipError, type ZipView } from '@zipwright/core';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import { Background } from './background.js';
import { Extraction } from './extraction.js';
import { Failures } from './failures.js';
import type { ExtractOptions, ExtractResult } from './options.js';
import { mayOverlap, type Placed, readAhead } from './read-ahead.js';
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

/** Writes files and folders, and gives the symlinks that remain. */
async function writeEntries(
  archive: ZipView,
  entries: Iterable<Placed>,
  extraction: Extraction,
  failures: Failures,
): Promise<Placed[]> {
  const { password, signal, keepBroken } = extraction.options;
  const background = new Background();
  const overlaps = mayOverlap(archive);
  const links: Placed[] = [];

  async function* chunksOf(entry: ZipEntry): AsyncGenerator<Uint8Array> {
    for await (const chunk of archive.stream(entry, { password, signal, keepBroken })) {
      if (background.failed) throw new Error('The extraction has ended.');
      yield chunk;
    }
  }
  const startLarge = async (entry: ZipEntry, path: string): Promise<void> => {
    const verdict = await extraction.claim(entry, path);
    if (verdict === 'skip') return;
    background.add(path, () =>
      extraction
        .stream(entry, path, chunksOf(entry), entry.mode, verdict === 'overwrite')
        .catch((error) => failures.note(error, entry)),
    );
  };

  try {
    for await (const { entry, path, whole } of readAhead(archive, entries, extraction.options)) {
      while (sliceIsOver()) await nextSlice();
      const earlier = background.jobAt(path);
      if (earlier) await earlier;
      if (background.failed) break;
      try {
        signal?.throwIfAborted();
        if (entry.type === 'symlink') links.push({ entry, path });
        else if (entry.type === 'directory') extraction.folder(entry, path, entry.mode);
        else if (overlaps && !whole) await startLarge(entry, path);
        else
          await extraction.file(
            entry,
            path,
            { whole: () => whole, chunks: () => chunksOf(entry) },
            entry.mode,
          );
      } catch (error) {
        failures.note(error, entry);
      }
    }
  } catch (error) {
    background.fail(error);
  }
  await background.finish();
  return links;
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
  const links = await writeEntries(archive, revisit(archive, plan, extraction), extraction, failures);
  await makeSymlinks(extraction, links, ({ entry }) => archive.bytes(entry, { password, signal }), failures);
  await extraction.folders.finish();
  failures.conclude();
  return extraction.counts;
}
