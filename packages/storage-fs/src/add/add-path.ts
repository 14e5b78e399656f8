import { type AddOptions, type EntryFormat, ZipError, type ZipTarget, ZipWriter } from '@zipwright/core';
import { hasCode } from '../file/failures.js';
import { ownFilesOf } from '../file/own-files.js';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import { openFile } from './file-input.js';
import { asPath } from './names.js';
import type { AddPathOptions } from './options.js';
import { type Found, walk } from './walk.js';

/** Enough waiting calls to keep the writer's queue full. That queue bounds the bytes. */
const MOST_ADDS = 512;

/** The folders that each target got from here, so that two trees can be merged. */
const foldersOf = new WeakMap<ZipTarget, Set<string>>();

/** The keys are spelled out, so that an archive's options, such as its comment, never reach an entry. */
function entryOptions(
  found: Found,
  options: AddPathOptions,
): AddOptions & Record<keyof EntryFormat, unknown> {
  return {
    type: found.type,
    size: found.type === 'file' ? found.size : undefined,
    mode: found.mode,
    mtime: new Date(found.mtimeMs),
    replace: found.type === 'directory' || options.replace,
    method: options.method,
    level: options.level,
    codecOptions: options.codecOptions,
    password: options.password,
    encryption: options.encryption,
    aesVersion: options.aesVersion,
    timestamps: options.timestamps,
    hostSystem: options.hostSystem,
    align: options.align,
    zip64: options.zip64,
    descriptor: options.descriptor,
  };
}

/** Drops what overlapping paths list twice. Two files of one name are refused: an editor would lose one. */
function distinct(tree: readonly Found[]): Found[] {
  const paths = new Map<string, string>();
  return tree.filter(({ name, path, type }) => {
    const other = paths.get(name);
    if (other && other !== path && type !== 'directory')
      throw new ZipError('DUPLICATE_NAME', `Both ${other} and ${path} get this name`, { entry: name });
    paths.set(name, path);
    return !other;
  });
}

async function addAll(target: ZipTarget, tree: readonly Found[], options: AddPathOptions): Promise<void> {
  const folders = foldersOf.get(target) ?? new Set();
  foldersOf.set(target, folders);
  const totalBytes = tree.reduce((sum, { size }) => sum + size, 0);
  let bytes = 0;
  const failures: unknown[] = [];

  const add = async (found: Found): Promise<void> => {
    const { name, type } = found;
    let left = found.size;
    const advance = (count: number): void => {
      // An editor reads at its commit, which reports its own progress.
      if (count > left) return;
      left -= count;
      bytes += count;
      options.onProgress?.({ entry: name, bytes, totalBytes });
    };
    const input = type === 'file' ? { open: () => openFile(found, advance) } : found.target;
    try {
      await target.add(name, input, entryOptions(found, options));
      if (type === 'directory') folders.add(name);
      advance(left);
    } catch (error) {
      if (!(folders.has(name) && hasCode(error, 'DUPLICATE_NAME'))) failures.push(error);
    }
  };

  const adds: Promise<void>[] = [];
  for (const [index, found] of tree.entries()) {
    await adds[index % MOST_ADDS];
    while (sliceIsOver()) await nextSlice();
    if (failures.length || options.signal?.aborted) break;
    adds[index % MOST_ADDS] = add(found);
  }
  await Promise.all(adds);
  options.signal?.throwIfAborted();
  if (failures.length) throw failures[0];
}

/**
 * Adds a file, or a folder with all that is in it, in sorted order and with modes, times and symlinks.
 * Of several paths that overlap, each file is added once. The archive itself is left out.
 *
 * @remarks
 * The tree is listed first, and a failure there leaves the target as it was. A writer reads the files
 * now, and an editor at its commit. One that has vanished or changed by then is a `SOURCE_CHANGED`, and
 * nothing is committed. An abort after the listing aborts a writer too.
 */
export async function addPath(
  target: ZipTarget,
  paths: string | URL | readonly (string | URL)[],
  options: AddPathOptions = {},
): Promise<void> {
  const { signal } = options;
  const isOwn = ownFilesOf(target.storage);
  const trees: Found[][] = [];
  for (const path of [paths].flat()) trees.push(await walk(asPath(path), isOwn, options));
  const tree = options.flatten || trees.length > 1 ? distinct(trees.flat()) : trees.flat();
  signal?.throwIfAborted();
  let aborting: Promise<void> | undefined;
  const abort = (): void => {
    if (target instanceof ZipWriter) aborting = target.abort(signal?.reason);
  };
  signal?.addEventListener('abort', abort);
  try {
    await addAll(target, tree, options);
  } finally {
    signal?.removeEventListener('abort', abort);
    await aborting;
  }
}
