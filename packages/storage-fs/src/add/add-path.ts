import type {
  AddOptions,
  EntryFormat,
  EntryType,
  ZipEditor,
  ZipEntry,
  ZipTarget,
  ZipWriter,
} from '@zipwright/core';
import { isPromise, runSteps, type Steps, unlessAborted } from '@zipwright/core/plugin';
import { checkCall, checkHas } from '../arguments.js';
import { hidesEntries, matchEntries } from '../compare/match.js';
import { hasCode } from '../disk/failures.js';
import type { Awaitable } from '../steps.js';
import { type FileData, FileInput } from './file-input.js';
import { listPaths, warnOfLongPath } from './listing.js';
import { ADD_SHAPES, type AddPathOptions } from './options.js';
import { arrange, mimetypeFormat } from './order.js';
import type { Found } from './walk.js';

/** A writer or an editor, be it synchronous or not. */
interface Target {
  add(name: string, input: Uint8Array | (() => FileData) | undefined, options: AddOptions): Awaitable<void>;
}

type Matches = ReadonlyMap<Found, ZipEntry>;

/** Enough waiting calls to keep the writer's queue full. That queue bounds the bytes. */
const MOST_ADDS = 128;

/** The folders that each target got from here, so that two trees can be merged. */
const foldersOf = new WeakMap<Target, Set<string>>();

/** The keys are spelled out, so that an archive's options, such as its comment, never reach an entry. */
export function formatOf(options: AddPathOptions): EntryFormat {
  const format: Record<keyof EntryFormat, unknown> = {
    method: options.method,
    level: options.level,
    codecOptions: options.codecOptions,
    password: options.password,
    encryption: options.encryption,
    aesVersion: options.aesVersion,
    timestamps: options.timestamps,
    hostSystem: options.hostSystem,
    versionMadeBy: options.versionMadeBy,
    align: options.align,
    alignStored: options.alignStored,
    seekable: options.seekable,
    zip64: options.zip64,
    descriptor: options.descriptor,
  };
  // Each key is checked and copied again for every entry.
  return Object.fromEntries(Object.entries(format).filter(([, value]) => value !== undefined));
}

/** Hands the entries of a listing to a target, and follows them until they are done. */
class Feed {
  readonly #folders: Set<string>;
  readonly #totalBytes: number;
  readonly #leftOut = new Set<Found>();
  readonly #failures: unknown[] = [];
  #bytes = 0;
  #entries = 0;
  #waiting = 0;
  #onFewer: (() => void) | undefined;

  constructor(
    private readonly target: Target,
    private readonly found: Found[],
    private readonly options: AddPathOptions,
    private readonly matches: Matches | undefined,
  ) {
    this.#folders = foldersOf.get(target) ?? new Set();
    foldersOf.set(target, this.#folders);
    this.#totalBytes = found.reduce((sum, { size }) => sum + size, 0);
  }

  *run(): Steps {
    const { options } = this;
    warnOfLongPath(this.found, options);
    const { ordered, bare } = arrange(this.found, options);
    const format = formatOf(options);
    // An editor takes one change at a time anyway, and would go on with those it had been given after an abort.
    const most = 'commit' in this.target ? 1 : MOST_ADDS;
    for (const found of ordered) {
      if (this.#waiting >= most) yield this.#untilAtMost(most >> 1);
      yield;
      if (this.#failures.length || options.signal?.aborted) break;
      this.#add(
        found,
        Object.assign(this.#entryOptions(found, format), found === bare && mimetypeFormat(options)),
      );
    }
    if (this.#waiting > 0) yield this.#untilAtMost(0);
    options.signal?.throwIfAborted();
    if (this.#failures.length) throw this.#failures[0];
  }

  #entryOptions(found: Found, format: EntryFormat): AddOptions {
    const { onError, replace, duplicateNames } = this.options;
    const leaveOut: AddOptions['onError'] = (error) => {
      this.#leftOut.add(found);
      onError?.(error, found.path);
    };
    return {
      type: found.type,
      sizeHint: found.type === 'file' ? found.size : undefined,

      replace: found.type === 'directory' || (replace ?? undefined),
      spelling: this.matches && (this.matches.get(found) ?? found).name,
      onError: onError && found.type === 'file' ? leaveOut : undefined,
      duplicateNames,
      ...format,
      // The call's level 0 means "store", which the file's own method overrides.
      ...(found.own?.method && format.level === 0 && { level: undefined }),
      ...found.own,
      mode: found.mode,
      mtime: found.own?.mtime ?? new Date(found.mtimeMs),
    };
  }

  #untilAtMost(count: number): Promise<void> {
    const fewer = new Promise<void>((resolve) => {
      this.#onFewer = () => this.#waiting <= count && resolve();
    });
    return unlessAborted(fewer, this.options.signal);
  }

  #add(found: Found, options: AddOptions): void {
    let left = found.size;
    const onRead = (count: number): void => {
      // An editor reads at its commit, which reports its own progress.
      if (count > left) return;
      left -= count;
      this.#report(found, count);
    };
    const done = (): void => {
      const rest = left;
      left = 0;
      this.#finish(found, rest);
    };
    const failed = (error: unknown): void => {
      if (this.#folders.has(found.name) && hasCode(error, 'DUPLICATE_NAME')) done();
      else this.#fail(error);
    };
    const file = found.type === 'file' ? new FileInput(found, this.options, onRead) : undefined;
    this.#waiting++;
    let adding: Awaitable<void>;
    try {
      adding = this.target.add(found.name, file ? () => file.open() : found.target, options);
    } catch (error) {
      failed(error);
      return;
    }
    if (isPromise(adding)) adding.then(done, failed);
    else done();
  }

  #finish(found: Found, bytes: number): void {
    if (found.type === 'directory') this.#folders.add(found.name);
    if (!this.#leftOut.has(found)) this.#entries++;
    try {
      this.#report(found, bytes);
    } catch (error) {
      this.#failures.push(error);
    }
    this.#leave();
  }

  #fail(error: unknown): void {
    this.#failures.push(error);
    this.#leave();
  }

  #leave(): void {
    this.#waiting--;
    this.#onFewer?.();
  }

  #report({ name }: Found, bytes: number): void {
    this.#bytes += bytes;
    this.options.onProgress?.({
      entry: name,
      bytes: this.#bytes,
      totalBytes: this.#totalBytes,
      entries: this.#entries,
      totalEntries: this.found.length - this.#leftOut.size,
    });
  }
}

/** `matches` are the entries that an editor has for the files. */
export function addListed(target: Target, found: Found[], options: AddPathOptions, matches?: Matches): Steps {
  return new Feed(target, found, options, matches).run();
}

function* addToEditor(editor: ZipEditor, listed: Found[], options: AddPathOptions): Steps {
  const found = listed.filter((item) => !hidesEntries(editor, item));
  yield* addListed(editor, found, options, yield* matchEntries(editor, found, options));
}

/**
 * Adds a file, or a folder with all that is in it, in sorted order and with modes, times and symlinks.
 * Of several paths that overlap, each file is added once. The archive itself is left out.
 *
 * @remarks
 * The tree is listed first, and a failure there leaves the target as it was. A writer reads the files
 * now, and an editor at its commit. One that has vanished or changed by then is a `SOURCE_CHANGED`, and
 * nothing is committed, unless `onError` or `growing` says otherwise. An abort after the listing aborts a
 * writer too.
 */
export async function addPath(
  target: ZipTarget,
  paths: string | URL | readonly (string | URL)[],
  given: AddPathOptions = {},
): Promise<void> {
  const options = checkCall(given, ADD_SHAPES);
  checkHas(target, 'add', 'target must be a ZipWriter or a ZipEditor. Did you forget to await it?');
  const { found } = await runSteps(listPaths(paths, target.storage, options));
  const { signal } = options;
  signal?.throwIfAborted();
  let aborting: Promise<void> | undefined;
  const abort = (): void => {
    aborting = (target as Partial<ZipWriter>).abort?.(signal?.reason);
  };
  signal?.addEventListener('abort', abort);
  try {
    await runSteps(
      'pending' in target
        ? addToEditor(target as ZipEditor, found, options)
        : addListed(target, found, options),
    );
  } finally {
    signal?.removeEventListener('abort', abort);
    await aborting;
  }
}

/** An entry that {@link addPath} would add. */
export interface AddPreview {
  /** Its name in the archive. */
  readonly name: string;
  /** Where it is on disk. */
  readonly path: string;
  /** File, directory or symlink. */
  readonly type: EntryType;
  /** The size of a file, and otherwise 0. */
  readonly size: number;
}

/** Lists what {@link addPath} would add, in that order, without reading the files. */
export async function previewAdd(
  paths: string | URL | readonly (string | URL)[],
  given: AddPathOptions = {},
): Promise<AddPreview[]> {
  const options = checkCall(given, ADD_SHAPES);
  const { found } = await runSteps(listPaths(paths, undefined, options));
  warnOfLongPath(found, options);
  return arrange(found, options).ordered.map(({ name, path, type, size }) => ({ name, path, type, size }));
}
