// Decides which entries become objects, and under which keys, before anything is written.
import { normalizeName, type ZipEntry, ZipError, type ZipView } from '@zipwright/core';
import { checkLimit, entrySelector, pace } from '@zipwright/core/plugin';
import type { ObjectAddress } from '../place.js';
import type { Scope } from '../scope.js';
import { checkAction, type UnzipToPrefixOptions } from './unzip-options.js';

const LONGEST_KEY = 1024;

export interface KeyPlan {
  /** The index of each key's entry. Entry objects would be several times larger. */
  readonly keys: Map<string, number>;
  readonly totalBytes: number;
  /** Folder entries that need no object, since other keys imply them. */
  readonly implied: number;
  /** Entries that gave way to another of the same key. */
  readonly skipped: number;
}

function unsafe(why: string, { name: entry }: ZipEntry): ZipError {
  return new ZipError('UNSAFE_NAME', `The name ${why}, so it is not extracted`, { entry });
}

/** The rest of an entry's key after the prefix, or the empty string to leave it out. */
function placeName(entry: ZipEntry, options: UnzipToPrefixOptions): string {
  const { rename, absoluteNames, strip, flatten, onWarning } = options;
  const wanted = rename?.(entry.name) ?? entry.name;
  const isFolder = entry.type === 'directory';
  // Dropbox adds an entry for the root.
  if (isFolder && (flatten || /^[./]?\/*$/.test(wanted))) return '';
  // Whoever copies the objects to a disk must not be led astray either.
  if (wanted.split(/[\\/]/).includes('..')) throw unsafe('has a ".." segment', entry);
  const segments = normalizeName(wanted).split('/').filter(Boolean).slice(strip);
  if (segments.length === 0 && !isFolder) {
    const message = `${entry.name}: Skipped, as strip leaves nothing of its name`;
    onWarning?.({ code: 'SKIPPED', message, entry: entry.name });
  }
  if (/^([a-z]:)?[\\/]/i.test(wanted)) {
    if (absoluteNames !== 'strip') throw unsafe('is an absolute path', entry);
    const message = `${entry.name}: The leading slash or drive is dropped from this name`;
    onWarning?.({ code: 'NAME_CHANGED', message, entry: entry.name });
  }
  return segments.slice(flatten ? -1 : 0).join('/') + (isFolder && segments.length > 0 ? '/' : '');
}

/** The keys of the folders that a key lies in, below the prefix. */
function foldersAbove(key: string, prefix: string): string[] {
  const folders: string[] = [];
  for (
    let end = key.indexOf('/', prefix.length) + 1;
    end > 0 && end < key.length;
    end = key.indexOf('/', end) + 1
  )
    folders.push(key.slice(0, end));
  return folders;
}

/** A bucket could hold both, but no disk that it is copied to. */
function fileAndFolder(key: string, { name: entry }: ZipEntry): ZipError {
  const remedy = { kind: 'rename', advice: 'Give one of them another name with rename, or leave it out.' };
  return new ZipError('FILE_EXISTS', `The entries make both a file and a folder of ${key}`, {
    entry,
    remedy,
  });
}

/** Whether an entry takes a key from an earlier one. */
async function replacesEarlier(
  entry: ZipEntry,
  key: string,
  options: UnzipToPrefixOptions,
): Promise<boolean> {
  const { existing, onWarning } = options;
  const action =
    typeof existing === 'function' ? await existing(entry, key) : existing === 'skip' ? 'skip' : 'error';
  checkAction(action);
  if (action === 'error') {
    const remedy = { kind: 'existing', advice: "Set existing to 'skip' to keep the first." };
    throw new ZipError('DUPLICATE_NAME', `Another entry leads to ${key}`, { entry: entry.name, remedy });
  }
  const message = `${entry.name}: Two entries lead to ${key}; the ${action === 'skip' ? 'later' : 'earlier'} one is left out`;
  onWarning?.({ code: 'SKIPPED', message, entry: entry.name });
  return action === 'overwrite';
}

/** `onFailure` throws, unless the extraction is to go on. */
export async function makePlan(
  archive: ZipView,
  folder: ObjectAddress,
  scope: Scope,
  options: UnzipToPrefixOptions,
  onFailure: (error: unknown, entry: ZipEntry) => void,
): Promise<KeyPlan> {
  const { limits } = archive;
  const selector = entrySelector(options, archive);
  const encoder = new TextEncoder();
  const keys = new Map<string, number>();
  /** The folders that hold a planned key. */
  const filled = new Set<string>();
  const plan = { keys, totalBytes: 0, implied: 0, skipped: 0 };

  async function add(entry: ZipEntry, relative: string): Promise<void> {
    const { name, type, size, index } = entry;
    const key = folder.key + relative;
    checkLimit(limits, 'pathDepth', relative.split(/\/(?!$)/).length, name);
    if (encoder.encode(key).length > LONGEST_KEY)
      throw unsafe(`makes a key of over ${LONGEST_KEY} bytes`, entry);
    if (type === 'symlink' && options.symlinks !== 'text') {
      return options.onWarning?.({
        code: 'SKIPPED',
        message: `${name}: Skipped, as it is a symlink`,
        entry: name,
      });
    }
    const isFolder = type === 'directory';
    const above = foldersAbove(key, folder.key);
    const file = (isFolder ? [...above, key] : above).find((each) => keys.has(each.slice(0, -1)));
    if (file) throw fileAndFolder(file.slice(0, -1), entry);
    if (!isFolder && (filled.has(`${key}/`) || keys.has(`${key}/`))) {
      if (options.existing !== 'skip') throw fileAndFolder(key, entry);
      plan.skipped++;
      return options.onWarning?.({
        code: 'SKIPPED',
        message: `${name}: Skipped, as ${key} is a folder`,
        entry: name,
      });
    }
    if (options.onError && !isFolder) checkLimit(limits, 'totalSize', size, name);
    for (const each of above) {
      filled.add(each);
      if (keys.delete(each)) plan.implied++;
    }
    if (isFolder) {
      if (keys.has(key) || filled.has(key)) plan.implied++;
      else keys.set(key, index);
      return;
    }
    const earlier = keys.get(key);
    if (earlier !== undefined) {
      const replaces = await scope.race(replacesEarlier(entry, key, options));
      plan.skipped++;
      if (!replaces) return;
      plan.totalBytes -= archive.entryAt(earlier)?.size ?? 0;
    }
    keys.set(key, index);
    plan.totalBytes += size;
  }

  for (const entry of archive.entries()) {
    const pause = pace();
    if (pause) await pause;
    scope.throwIfEnded();
    try {
      const relative = selector.has(entry) && placeName(entry, options);
      if (relative) await add(entry, relative);
    } catch (error) {
      onFailure(error, entry);
    }
  }
  selector.finish();
  checkLimit(limits, 'totalSize', plan.totalBytes);
  return plan;
}
