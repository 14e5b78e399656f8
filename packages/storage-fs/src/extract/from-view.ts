// Extracts from an archive whose directory is at hand.

import { type Steps, type ZipEntry, ZipError } from '@zipwright/core';
import type { Disk } from '../disk/disk.js';
import { Background } from './background.js';
import type { Verdict } from './clashes.js';
import { Crew } from './crew.js';
import { type Chunks, Extraction, TEXT_MODE } from './extraction.js';
import { Failures } from './failures.js';
import type { Spot } from './folders.js';
import type { ExtractOptions, ExtractResult } from './options.js';
import { makePlan, type Placed, type Plan, revisit, type Select } from './plan.js';
import { type Archive, ReadAhead, type Reading } from './read-ahead.js';
import { makeSymlinks } from './symlinks.js';

async function* whileWanted(chunks: Chunks, background: Background): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    if (background.failed) throw new ZipError('CANCELLED', 'The extraction has ended.');
    yield chunk;
  }
}

/** Small files are written on the spot or by the crew, large ones in the background, and symlinks last. */
class ViewExtraction {
  readonly #overlaps: boolean;
  readonly #background = new Background();
  readonly #crew: Crew;
  readonly #links: Placed[] = [];

  constructor(
    private readonly archive: Archive,
    private readonly extraction: Extraction,
    private readonly failures: Failures,
  ) {
    // The volumes of a set may be on media that take turns in one drive, so they are read in order.
    this.#overlaps = extraction.disk.overlaps && archive.info.volumes === 1;
    this.#crew = new Crew(extraction, this.#overlaps ? (extraction.options.threads ?? undefined) : 1);
  }

  *run(plan: Plan): Steps {
    const { archive, extraction, failures } = this;
    const { password, signal } = extraction.options;
    const background = this.#background;
    const ahead = new ReadAhead(archive, revisit(archive, plan), this.#overlaps, extraction.options);
    this.#crew.expect(plan.items.length);
    try {
      for (let batch = yield* ahead.next(); batch.length && !background.failed; batch = yield* ahead.next()) {
        yield* this.#writeAll(batch);
        this.#crew.send();
        this.#crew.report();
      }
      yield* this.#catchUp();
    } catch (error) {
      background.fail(error);
    }
    yield* ahead.settle();
    yield* this.#crew.settle();
    yield* background.finish();
    const readTarget = ({ entry }: Placed) => archive.bytes(entry, { password, signal });
    yield* makeSymlinks(extraction, this.#links, readTarget, failures);
  }

  *#writeAll(readings: readonly Reading[]): Steps {
    for (const reading of readings) {
      if (this.#crew.hasLeftovers || this.#crew.isInTheWay(reading.relative)) yield* this.#catchUp();
      if (this.#background.failed) return;
      try {
        this.extraction.options.signal?.throwIfAborted();
        const rest = this.#begin(reading);
        if (rest) yield* rest;
      } catch (error) {
        // Earlier entries come first, and so do their failures.
        yield* this.#catchUp();
        this.failures.note(error, reading.entry);
      }
      yield;
    }
  }

  /** Waits for the crew, and writes what it could not. */
  *#catchUp(): Steps {
    const { password, signal } = this.extraction.options;
    const leftovers = (yield* this.#crew.leftovers()).map(({ entry, relative }) => ({
      entry,
      relative,
      whole: () => this.archive.bytes(entry, { password, signal }),
    }));
    yield* this.#writeAll(leftovers);
  }

  /** Does what needs no wait, which is nearly everything, and gives the steps for the rest. */
  #begin(reading: Reading): Steps | undefined {
    const { extraction } = this;
    const { entry, relative, bytes } = reading;
    if (entry.type === 'symlink' && extraction.options.symlinks !== 'text') {
      this.#links.push({ entry, relative });
      return;
    }
    if (entry.type === 'directory') {
      extraction.folders.add(relative, entry);
      extraction.countFolder(entry);
      return;
    }
    const spot = extraction.folders.prepare(relative, entry);
    if (bytes && spot.folder.madeWith !== undefined && !this.#background.jobAt(spot.path)) {
      if (this.#crew.takes(reading, spot.path, bytes)) return;
      if (extraction.writeIfFree(entry, spot.path, bytes, entry.mode)) return;
    }
    return this.#writeFile(reading, spot);
  }

  *#writeFile({ entry, bytes, whole }: Reading, spot: Spot): Steps {
    const { extraction } = this;
    const earlier = this.#background.jobAt(spot.path);
    if (earlier) yield earlier;
    if (this.#background.failed) return;
    if (bytes || whole || !this.#overlaps || entry.type === 'symlink') {
      const content = { whole: whole ?? (() => bytes), chunks: () => this.#chunksOf(entry) };
      yield* extraction.file(entry, spot, content, entry.type === 'symlink' ? TEXT_MODE : entry.mode);
      return;
    }
    const verdict = yield* extraction.claim(entry, spot.path);
    if (verdict !== 'skip') this.#background.add(spot.path, this.#writeLarge(entry, spot.path, verdict));
  }

  *#writeLarge(entry: ZipEntry, path: string, verdict: Verdict): Steps {
    try {
      const chunks = whileWanted(this.#chunksOf(entry), this.#background);
      yield* this.extraction.writeLarge(entry, path, chunks, entry.mode, verdict);
    } catch (error) {
      if (!this.#background.failed) this.failures.note(error, entry);
    }
  }

  #chunksOf(entry: ZipEntry): Chunks {
    const { password, signal, keepBroken } = this.extraction.options;
    return this.archive.chunks(entry, {
      password,
      signal,
      keepBroken,
      allocate: this.extraction.buffers.allocate,
    });
  }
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
  yield* extraction.complete(new ViewExtraction(archive, extraction, failures).run(plan));
  failures.conclude();
  return extraction.counts;
}
