// Extracts from a stream. Local headers tell no modes and no types, and may spell a name less well than the
// central directory does. So all is first written as plain files and folders, and put right at the end.

import { basename, dirname } from 'node:path';
import type { ZipEntry, ZipStreamReader } from '@zipwright/core';
import { checkLimit, type Steps, wait } from '@zipwright/core/plugin';
import { nodeDisk } from '../disk/disk.js';
import type { StreamDestination } from './destination.js';
import { Extraction, TEXT_MODE } from './extraction.js';
import { Failures } from './failures.js';
import { FileContent } from './file-content.js';
import { parentOf } from './folders.js';
import { LONGEST_TARGET } from './link-targets.js';
import { OnDisk } from './on-disk.js';
import type { ExtractEntryOptions, ExtractOptions, ExtractResult } from './options.js';
import { limitsFor } from './options.js';
import { type Placed, skipSymlink } from './plan.js';
import { type Selector, selectorFor } from './selector.js';
import { makeSymlinks } from './symlinks.js';

/** A file's mode until the central directory tells the real one, which may be just as private. */
const PROVISIONAL_MODE = 0o600;

/** What the first pass has made of an entry. */
interface Provisional {
  readonly name: string;
  readonly relative: string;
  readonly path: string;
  /** An empty entry may turn out to be a folder whose name lacks the slash, so it gives way to one: `undecided`. */
  state: 'file' | 'folder' | 'undecided' | 'replaced';
}

function currentContent(reader: ZipStreamReader, entry: ZipEntry, options: ExtractOptions): FileContent {
  return new FileContent(entry, options, (given) => reader.chunks(entry, given));
}

/** Runs a task for each item of an asynchronous sequence, and ends the sequence however that goes. */
function* forEach<T>(items: AsyncIterator<T>, task: (item: T) => Steps): Steps {
  try {
    for (let next = yield* wait(items.next()); !next.done; next = yield* wait(items.next())) {
      yield* task(next.value);
      yield;
    }
  } finally {
    yield items.return?.();
  }
}

/** Closing ends a wait for input, which the reader may have been opened without a signal for. */
function* closingOnAbort(reader: ZipStreamReader, signal: AbortSignal | undefined, steps: Steps): Steps {
  const close = (): void => void reader.close().catch(() => {});
  signal?.addEventListener('abort', close);
  try {
    yield* steps;
  } finally {
    signal?.removeEventListener('abort', close);
    signal?.throwIfAborted();
  }
}

class StreamExtraction {
  /** By the index of their entries. */
  readonly #provisional = new Map<number, Provisional>();
  /** Those that are files, by their paths. */
  readonly #files = new Map<string, Provisional>();
  readonly #links: (Placed & { readonly target: Uint8Array | undefined })[] = [];
  #heldBytes = 0;

  constructor(
    private readonly reader: ZipStreamReader,
    private readonly extraction: Extraction,
    private readonly destination: StreamDestination,
    private readonly selector: Selector,
    private readonly failures: Failures,
  ) {
    extraction.folders.makeWay = (path) => {
      const made = this.#files.get(path);
      if (!made || destination.sizeOf(path) > 0) return false;
      this.#withdraw(made);
      made.state = 'undecided';
      return true;
    };
  }

  *run(): Steps {
    const { reader, extraction, failures } = this;
    const { signal } = extraction.options;
    const guarded = (task: (entry: ZipEntry) => Steps) =>
      function* (entry: ZipEntry): Steps {
        try {
          signal?.throwIfAborted();
          yield* task(entry);
        } catch (error) {
          failures.note(error, entry);
        }
      };
    const write = guarded((entry) => this.#write(entry));
    const correct = guarded((entry) => this.#correct(entry));
    try {
      yield* closingOnAbort(reader, signal, forEach(reader.entries(), write));
      yield* forEach(reader.directory(), correct);
    } finally {
      this.destination.dropOld();
    }
    this.selector.finish?.();
    extraction.claims = this.selector.claims;
    yield* makeSymlinks(extraction, this.#links, ({ target }) => target, failures);
  }

  #select(entry: ZipEntry): string {
    const { select, claims } = this.selector;
    const relative = select(entry);
    return relative && claims ? claims.claim(entry.name, relative) : relative;
  }

  *#write(entry: ZipEntry): Steps {
    const { extraction } = this;
    const relative = this.#select(entry);
    if (!relative) return;
    const spot = extraction.folders.prepare(relative, entry);
    const made: Provisional = { name: entry.name, relative, path: spot.path, state: 'file' };
    if (entry.type === 'directory') {
      extraction.folders.ensure(relative, entry);
      extraction.countFolder(entry);
      made.state = 'folder';
    } else if (entry.size === 0 && this.destination.look(spot.path) === 'folder') {
      made.state = 'undecided';
    } else {
      const chunks = currentContent(this.reader, entry, extraction.options);
      this.#keepOld(entry, spot.path);
      if (!(yield* extraction.write(entry, spot.path, PROVISIONAL_MODE, chunks))) return;
      this.#noteFile(made);
    }
    this.#provisional.set(entry.index, made);
  }

  #keepOld({ size }: ZipEntry, path: string): void {
    const { symlinks, existing = 'error' } = this.extraction.options;
    const mayBeSkipped = symlinks === 'skip' && (size <= LONGEST_TARGET || size === Infinity);
    if (mayBeSkipped && existing !== 'error' && existing !== 'skip') this.destination.keepOld(path);
  }

  #noteFile(made: Provisional): void {
    const earlier = this.#files.get(made.path);
    if (earlier) earlier.state = 'replaced';
    this.#files.set(made.path, made);
  }

  #withdraw({ path }: Provisional): void {
    const { counts } = this.extraction;
    counts.bytes -= this.destination.sizeOf(path);
    counts.files--;
    this.destination.withdraw(path);
    this.#files.delete(path);
  }

  /** Turns what was made into what its central record says. */
  *#correct(entry: ZipEntry): Steps {
    const { extraction } = this;
    const { folders, options } = extraction;
    const made = this.#provisional.get(entry.index);
    if (!made || made.state === 'replaced') return;
    let relative = '';
    try {
      relative = entry.name === made.name ? made.relative : this.#select(entry);
    } finally {
      if (relative !== made.relative)
        folders.markRemoveIfEmpty(made.state === 'file' ? parentOf(made.relative) : made.relative);
      if (!relative && made.state === 'file') this.#withdraw(made);
    }
    if (!relative) return;
    if (entry.type === 'directory') {
      if (made.state === 'file') this.#withdraw(made);
      const { path, madeWith } = folders.add(relative, entry);
      this.destination.onPlaced?.(entry, path, 'directory', madeWith === undefined ? 'skip' : 'free');
      if (made.state !== 'folder') extraction.countFolder(entry);
    } else if (made.state !== 'file') {
      // A folder has its place, which is refused or skipped as it would be from a file.
      yield* extraction.claim(entry, made.path, entry.mode);
    } else if (entry.type === 'symlink' && options.symlinks !== 'text') this.#holdLink(entry, made, relative);
    else yield* this.#finishFile(entry, made, relative);
  }

  #holdLink(entry: ZipEntry, made: Provisional, relative: string): void {
    const { options } = this.extraction;
    const target = entry.size <= LONGEST_TARGET ? this.destination.contentOf(made.path) : new Uint8Array();
    this.#withdraw(made);
    if (options.symlinks === 'skip') {
      this.destination.restoreOld(made.path);
      this.extraction.folders.markRemoveIfEmpty(parentOf(made.relative));
      skipSymlink(entry, options);
      return;
    }
    if (!target) {
      const message = `${entry.name}: A dry run over so long a stream cannot check where this symlink points`;
      options.onWarning?.({ code: 'SKIPPED', message, entry: entry.name });
    }
    this.#heldBytes += target?.length ?? 0;
    checkLimit(this.reader.limits, 'readSize', this.#heldBytes);
    this.#links.push({ entry, relative, target });
  }

  *#finishFile(entry: ZipEntry, made: Provisional, relative: string): Steps {
    const path = relative === made.relative ? made.path : yield* this.#move(entry, made, relative);
    if (path === undefined) return;
    this.destination.setMetadata(entry, path, entry.type === 'symlink' ? TEXT_MODE : entry.mode);
  }

  /** Gives the file's new path, or `undefined` if it is skipped there. */
  *#move(entry: ZipEntry, made: Provisional, relative: string): Steps<string | undefined> {
    const { extraction } = this;
    let moved: string | undefined;
    try {
      const { path } = extraction.folders.prepare(relative, entry);
      const file = yield* extraction.claim(entry, path, entry.mode);
      if (!file) return undefined;
      yield* this.destination.move(made.path, path);
      this.destination.onPlaced?.(entry, path, 'file', file.verdict);
      this.#files.delete(made.path);
      this.#noteFile({ ...made, path });
      moved = path;
    } finally {
      if (moved === undefined) this.#withdraw(made);
    }
    return moved;
  }
}

export function* extractStream(
  reader: ZipStreamReader,
  destination: StreamDestination,
  root: string,
  failures: Failures,
  options: ExtractOptions,
): Steps<ExtractResult> {
  const limits = limitsFor(reader, options);
  const selector = selectorFor(limits, undefined, options);
  const extraction = new Extraction(destination, root, limits, {}, options);
  yield* extraction.complete(new StreamExtraction(reader, extraction, destination, selector, failures).run());
  return extraction.counts;
}

/** A local header has no mode and no symlink mark, so this writes a plain file or folder. */
export function* extractCurrent(
  reader: ZipStreamReader,
  entry: ZipEntry,
  path: string,
  options: ExtractEntryOptions,
): Steps<ExtractResult> {
  const extraction = new Extraction(new OnDisk(nodeDisk, options), dirname(path), reader.limits, {}, options);
  const { folders } = extraction;
  function* write(): Steps {
    try {
      if (entry.type === 'directory') return extraction.addFolder(entry, basename(path));
      const spot = folders.prepare(basename(path), entry);
      yield* extraction.write(entry, spot.path, entry.mode, currentContent(reader, entry, options));
    } catch (error) {
      new Failures({ signal: options.signal }).note(error, entry);
    }
  }
  yield* extraction.complete(closingOnAbort(reader, options.signal, write()));
  return extraction.counts;
}
