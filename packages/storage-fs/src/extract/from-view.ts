// Extracts from an archive whose directory is at hand.
import { type Steps, type ZipEntry, ZipError } from '@zipwright/core';
import type { Disk } from '../disk/disk.js';
import { Background } from './background.js';
import { type Chunks, Extraction, TEXT_MODE } from './extraction.js';
import { Failures } from './failures.js';
import type { ExtractOptions, ExtractResult } from './options.js';
import { makePlan, type Placed, revisit, type Select } from './plan.js';
import { type Archive, ReadAhead, type Reading } from './read-ahead.js';
import { makeSymlinks } from './symlinks.js';

async function* whileWanted(chunks: Chunks, background: Background): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    if (background.failed) throw new ZipError('CANCELLED', 'The extraction has ended.');
    yield chunk;
  }
}

function* writeEntries(
  archive: Archive,
  entries: Iterator<Placed>,
  extraction: Extraction,
  failures: Failures,
): Steps {
  const { password, signal, keepBroken, symlinks } = extraction.options;
  // The volumes of a set may be on media that take turns in one drive, so they are read in order.
  const overlaps = extraction.disk.overlaps && archive.info.volumes === 1;
  const ahead = new ReadAhead(archive, entries, overlaps, extraction.options);
  const background = new Background();
  const links: Placed[] = [];
  const { allocate } = extraction.buffers;
  const chunksOf = (entry: ZipEntry): Chunks =>
    archive.chunks(entry, { password, signal, keepBroken, allocate });

  function* writeFile({ entry, relative, whole }: Reading): Steps {
    const spot = extraction.folders.prepare(relative, entry);
    const mode = entry.type === 'symlink' ? TEXT_MODE : entry.mode;
    const earlier = background.jobAt(spot.path);
    if (earlier) yield earlier;
    if (background.failed) return;
    if (whole || !overlaps || entry.type === 'symlink') {
      const content = { whole: whole ?? (() => undefined), chunks: () => chunksOf(entry) };
      yield* extraction.file(entry, spot, content, mode);
      return;
    }
    const verdict = yield* extraction.claim(entry, spot.path);
    function* writeLarge(): Steps {
      try {
        yield* extraction.writeLarge(
          entry,
          spot.path,
          whileWanted(chunksOf(entry), background),
          mode,
          verdict,
        );
      } catch (error) {
        if (!background.failed) failures.note(error, entry);
      }
    }
    if (verdict !== 'skip') background.add(spot.path, writeLarge());
  }

  try {
    for (let reading = ahead.next(); reading && !background.failed; reading = ahead.next()) {
      const { entry, relative } = reading;
      try {
        signal?.throwIfAborted();
        if (entry.type === 'symlink' && symlinks !== 'text') links.push({ entry, relative });
        else if (entry.type !== 'directory') yield* writeFile(reading);
        else {
          extraction.folders.add(relative, entry);
          extraction.countFolder(entry);
        }
      } catch (error) {
        failures.note(error, entry);
      }
      if (ahead.isCrowded) yield* ahead.settle();
      yield;
    }
  } catch (error) {
    background.fail(error);
  }
  yield* ahead.settle();
  yield* background.finish();
  yield* makeSymlinks(extraction, links, ({ entry }) => archive.bytes(entry, { password, signal }), failures);
}

export function* extractView(
  disk: Disk,
  archive: Archive,
  entries: Iterable<ZipEntry>,
  destination: string,
  select: Select,
  options: ExtractOptions,
): Steps<ExtractResult> {
  const failures = new Failures(options);
  const plan = yield* makePlan(entries, archive.limits, select, failures, options);
  const totals = { totalBytes: plan.totalBytes, totalEntries: plan.items.length };
  const extraction = new Extraction(disk, destination, archive.limits, totals, options);
  yield* extraction.complete(writeEntries(archive, revisit(archive, plan), extraction, failures));
  failures.conclude();
  return extraction.counts;
}
