import { chmodSync, lstatSync, lutimesSync, readFileSync, unlinkSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { checkLimit, type ZipEntry, type ZipStreamReader } from '@zipwright/core';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import { type Content, Extraction, SMALL_ENTRY } from './extraction.js';
import { Failures } from './failures.js';
import type { Select } from './from-view.js';
import { LONGEST_TARGET } from './link-targets.js';
import { permittedMode, temporaryBeside } from './new-files.js';
import type { ExtractEntryOptions, ExtractOptions, ExtractResult } from './options.js';
import type { Placed } from './read-ahead.js';
import { makeSymlinks } from './symlinks.js';

/** A file's mode until the central directory tells the real one, which may be just as private. */
const PROVISIONAL_MODE = 0o600;

/** The size may be unknown and the data passes once, so only reading shows whether an entry is small. */
function currentContent(reader: ZipStreamReader, entry: ZipEntry, options: ExtractEntryOptions): Content {
  const { password, signal, keepBroken } = options;
  const held: Uint8Array[] = [];
  let rest: ReadableStreamDefaultReader<Uint8Array>;
  return {
    async whole() {
      rest = reader.stream(entry, { password, signal, keepBroken }).getReader();
      try {
        for (let size = 0; size <= SMALL_ENTRY; ) {
          const { done, value } = await rest.read();
          if (done) return held.length === 1 ? held[0] : Buffer.concat(held);
          held.push(value);
          size += value.length;
        }
      } catch (error) {
        // The stream fails again, after giving what is held.
        if (!keepBroken) throw error;
      }
      return undefined;
    },
    async *chunks() {
      yield* held.splice(0);
      for (let next = await rest.read(); !next.done; next = await rest.read()) yield next.value;
    },
  };
}

/** Gives what has been written its modes, exact times and types, which only the central directory knows. */
async function applyDirectory(
  reader: ZipStreamReader,
  extraction: Extraction,
  written: ReadonlyMap<number, string>,
  failures: Failures,
): Promise<void> {
  const links: (Placed & { readonly target: Uint8Array })[] = [];
  let held = 0;
  let permitted: number | undefined;
  for await (const entry of reader.directory()) {
    const path = written.get(entry.index);
    if (path === undefined) continue;
    while (sliceIsOver()) await nextSlice();
    try {
      extraction.options.signal?.throwIfAborted();
      if (entry.type === 'file') {
        permitted ??= permittedMode(temporaryBeside(path));
        chmodSync(path, entry.mode & permitted);
        lutimesSync(path, entry.atime ?? entry.mtime, entry.mtime);
        continue;
      }
      const stats = lstatSync(path);
      if (stats.isDirectory()) {
        extraction.folders.add(path, entry, entry.mode);
        continue;
      }
      const target = stats.size <= LONGEST_TARGET ? readFileSync(path) : new Uint8Array();
      unlinkSync(path);
      extraction.counts.files--;
      extraction.counts.bytes -= stats.size;
      held += target.length;
      checkLimit(reader.limits, 'readSize', held);
      if (entry.type === 'symlink') links.push({ entry, path, target });
      else extraction.folder(entry, path, entry.mode);
    } catch (error) {
      failures.note(error, entry);
    }
  }
  await makeSymlinks(extraction, links, async ({ target }) => target, failures);
}

export async function extractStream(
  reader: ZipStreamReader,
  destination: string,
  select: Select,
  options: ExtractOptions,
): Promise<ExtractResult> {
  const failures = new Failures(options);
  const extraction = new Extraction(destination, reader.limits, undefined, options);
  const owners = new Map<string, number>();
  // Ends a wait for input, which the reader may have been opened without a signal for.
  const close = (): void => void reader.close().catch(() => {});
  options.signal?.addEventListener('abort', close);
  try {
    for await (const entry of reader.entries()) {
      while (sliceIsOver()) await nextSlice();
      try {
        const relative = select(entry);
        if (!relative) continue;
        const path = extraction.folders.pathOf(relative);
        if (entry.type === 'directory') extraction.folder(entry, path, 0o777);
        else if (
          !(await extraction.file(entry, path, currentContent(reader, entry, options), PROVISIONAL_MODE))
        )
          continue;
        owners.set(path, entry.index);
      } catch (error) {
        failures.note(error, entry);
      }
    }
  } finally {
    options.signal?.removeEventListener('abort', close);
    options.signal?.throwIfAborted();
  }
  const written = new Map(Array.from(owners, ([path, index]) => [index, path]));
  await applyDirectory(reader, extraction, written, failures);
  await extraction.folders.finish();
  failures.conclude();
  return extraction.counts;
}

/** A local header has no mode and no symlink mark, so this writes a plain file or folder. */
export async function extractCurrent(
  reader: ZipStreamReader,
  entry: ZipEntry,
  path: string,
  options: ExtractEntryOptions,
): Promise<ExtractResult> {
  const extraction = new Extraction(dirname(path), reader.limits, undefined, options);
  const real = extraction.folders.pathOf(basename(path));
  try {
    if (entry.type === 'directory') extraction.folder(entry, real, entry.mode);
    else await extraction.file(entry, real, currentContent(reader, entry, options), entry.mode);
  } catch (error) {
    new Failures({ signal: options.signal }).note(error, entry);
  }
  await extraction.folders.finish();
  return extraction.counts;
}
