import {
  globMatcher,
  pace,
  plainOptions,
  runSteps,
  type ZipEditor,
  type ZipEntry,
  ZipError,
} from '@zipwright/core';
import { addListed } from '../add/add-path.js';
import { listPaths } from '../add/listing.js';
import type { AddPathOptions } from '../add/options.js';
import type { Found } from '../add/walk.js';
import { checkHas, checkOptions } from '../arguments.js';
import { hasCode } from '../disk/failures.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { checksum, contentOfEntry, contentOfFile, isSameContent } from './content.js';
import { findGone } from './gone.js';

/** What {@link updatePath} takes. */
export interface UpdatePathOptions extends Omit<AddPathOptions, 'replace'> {
  /** Removes the entries under the paths whose files are gone, except those that the options leave out. */
  readonly delete?: boolean;
  /**
   * How a change is recognised. `time`, the default, goes by size, time and mode. `content` reads every
   * file whose size is unchanged, which suits an archive that does not have the real times.
   */
  readonly compare?: 'time' | 'content';
}

/** What {@link updatePath} has asked the editor to do. */
export interface UpdateResult {
  /** The names of the new entries. */
  readonly added: string[];
  /** The names of the entries that are replaced. */
  readonly changed: string[];
  /** The names of the entries that are removed. */
  readonly removed: string[];
  /** The number of entries that stay as they are, because their files have not changed. */
  readonly unchanged: number;
}

const HOST_UNIX = 3;
/** The DOS time has steps of two seconds, and tools round to them in either direction. */
const DOS_STEP_MS = 2000;
/** Extended timestamp and NTFS: the fields that give a time to the second or better. */
const TIME_FIELDS = [0x5455, 0x000a];
/** How many of the newest files are read although they look unchanged. */
const RECENT = { files: 100, bytes: 32 << 20 };

function hasTimeAndMode(entry: ZipEntry, { mtimeMs, mode }: Found): boolean {
  if (entry.hostSystem === HOST_UNIX && !IS_WINDOWS && (entry.mode ^ mode) & 0o777) return false;
  const stored = entry.mtime.getTime();
  // The file's own time is rounded to a millisecond on its way into the archive.
  if (mtimeMs - stored > -1 && mtimeMs - stored < 1000) return true;
  const isExact = entry.extraFields.some(({ id }) => TIME_FIELDS.includes(id));
  return !isExact && Math.abs(mtimeMs - stored) < DOS_STEP_MS;
}

/** Gives `undefined` when the entry has no CRC and cannot be opened, as for lack of its password. */
async function hasContent(
  editor: ZipEditor,
  entry: ZipEntry,
  found: Found,
  options: AddPathOptions,
): Promise<boolean | undefined> {
  const [stored, onDisk] = [contentOfEntry(editor, entry, options), contentOfFile(found, options)];
  try {
    if (stored.crc32 === undefined) return await isSameContent(stored, onDisk, options.signal);
    return stored.crc32 === (await checksum(onDisk, options.signal));
  } catch (error) {
    options.signal?.throwIfAborted();
    if (!(error instanceof ZipError)) throw error;
    // A file that cannot be read counts as changed, so that adding it reports why.
    return hasCode(error, 'IO_ERROR', 'SOURCE_CHANGED') ? false : undefined;
  }
}

/** A test of whether the editor has a pending change for a name, so that its entry says nothing. */
function pendingTest(editor: ZipEditor): (name: string) => boolean {
  const targets = editor.pending().flatMap((change) => {
    if (change.kind === 'remove') return change.names;
    if (change.kind === 'rename') return [change.name, change.to];
    return change.kind === 'add' && !change.name.endsWith('/') ? change.name : [];
  });
  return targets.length > 0 ? globMatcher(targets) : () => false;
}

/** Gives the files that differ from their entries, or have none. */
async function findStale(
  editor: ZipEditor,
  all: readonly Found[],
  isPending: (name: string) => boolean,
  options: UpdatePathOptions,
): Promise<Set<Found>> {
  const stale = new Set<Found>();
  const alike: Found[] = [];
  for (const found of all) {
    await pace();
    options.signal?.throwIfAborted();
    const entry = editor.find(found.name);
    if (entry?.type !== found.type || isPending(found.name)) stale.add(found);
    else if (found.type === 'directory') continue;
    else if (entry.size !== (found.target?.length ?? found.size)) stale.add(found);
    else if (found.target || options.compare === 'content') {
      const isSame = (await hasContent(editor, entry, found, options)) ?? hasTimeAndMode(entry, found);
      if (!isSame) stale.add(found);
    } else if (hasTimeAndMode(entry, found)) alike.push(found);
    else stale.add(found);
  }
  // A file that was saved again within the second in which it was archived keeps its time. Such files are
  // the newest of all, so these are read until enough of them have proved unchanged.
  let { files, bytes } = RECENT;
  for (const found of alike.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
    if (files === 0) break;
    if (found.size > bytes) continue;
    if ((await hasContent(editor, editor.find(found.name) as ZipEntry, found, options)) === false)
      stale.add(found);
    else [files, bytes] = [files - 1, bytes - found.size];
  }
  return stale;
}

/**
 * Brings an editor up to date with files and folders: it adds what is new or has changed, and leaves all
 * other entries as they are. Like {@link addPath}, it only asks for the changes, and the caller commits.
 */
export async function updatePath(
  editor: ZipEditor,
  paths: string | URL | readonly (string | URL)[],
  options: UpdatePathOptions = {},
): Promise<UpdateResult> {
  checkHas(editor, 'pending', 'editor must be a ZipEditor. Did you forget to await it?');
  checkOptions(options, { delete: 'boolean', compare: ['time', 'content'] });
  if (options.delete && options.flatten) {
    throw new TypeError('delete cannot be used with flatten, since a name then does not tell its file.');
  }
  const listing = await runSteps(listPaths(paths, editor.storage, options));
  const isPending = pendingTest(editor);
  const stale = await findStale(editor, listing.found, isPending, options);
  const gone = options.delete ? await findGone(editor, listing, options.signal) : [];
  const removing = gone.filter(({ name }) => !isPending(name));
  const adding = listing.found.filter((found) => stale.has(found));
  const [added, changed]: string[][] = [[], []];
  for (const { name } of adding) (editor.find(name) ? changed : added).push(name);
  const removed = removing.map(({ name }) => name);
  if (removing.length > 0) await editor.remove(removing);
  await runSteps(addListed(editor, adding, { ...plainOptions(options), replace: true }));
  return { added, changed, removed, unchanged: listing.found.length - adding.length };
}
