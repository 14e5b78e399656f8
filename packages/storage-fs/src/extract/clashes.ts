// Decides about paths that are taken.
import { type ZipEntry, ZipError } from '@zipwright/core';
import { isPromise, type Steps, unlessAborted, wait } from '@zipwright/core/plugin';
import { blockingDisk, type Stats } from '../disk/disk.js';
import { fileId, leadToOneFile } from '../disk/identity.js';
import { folded } from '../disk/paths.js';
import type { ExistingAction, ExtractEntryOptions } from './options.js';

/** What becomes of an entry: it takes a free path, replaces what is there, or is left out. */
export type Verdict = 'free' | 'overwrite' | 'skip';

/** What is at a path: a folder, something that this extraction has made, or something older. */
export type Occupant = 'folder' | 'own' | 'old';

export function checkAction(action: unknown): asserts action is ExistingAction {
  if (action !== 'error' && action !== 'overwrite' && action !== 'skip') {
    throw new RangeError("existing must be, or give, 'error', 'overwrite' or 'skip'.");
  }
}

export function* decide(
  occupant: Occupant,
  path: string,
  entry: ZipEntry,
  options: ExtractEntryOptions,
): Steps<Exclude<Verdict, 'free'>> {
  const existing = options.existing ?? 'error';
  const details = { entry: entry.name };
  if (occupant === 'folder' && existing !== 'skip') {
    throw new ZipError('FILE_EXISTS', `${path} is a folder, and a folder is never replaced`, {
      ...details,
      remedy: { kind: 'folderInTheWay' },
    });
  }
  const answer = typeof existing === 'function' ? existing(entry, path) : existing;
  const action = yield* wait(isPromise(answer) ? unlessAborted(answer, options.signal) : answer);
  checkAction(action);
  if (occupant === 'own' && (action === 'error' || existing === 'overwrite')) {
    const remedy = { kind: 'existing', advice: "Set existing to 'skip' to keep the first." };
    throw new ZipError('DUPLICATE_NAME', `Another entry has been extracted to ${path}`, {
      ...details,
      remedy,
    });
  }
  if (action === 'error') {
    const remedy = { kind: 'existing', advice: "Set existing to 'overwrite' or 'skip'." };
    throw new ZipError('FILE_EXISTS', `${path} exists`, { ...details, remedy });
  }
  if (occupant === 'own') {
    const message = `${entry.name}: Two entries lead to ${path}; the ${action === 'skip' ? 'later' : 'earlier'} one is left out`;
    options.onWarning?.({ code: 'SKIPPED', message, ...details });
  }
  return action;
}

/**
 * Knows an extraction's own files, under whatever names a disk takes for the same: by case and Unicode
 * form, and by file id for the rest, such as Windows' short names.
 */
export class Clashes {
  /** Paths are indexed only once there is a clash, which most extractions never have. */
  readonly #unindexed: string[] = [];
  /** Own paths, by themselves, by their folded form and by their id. */
  readonly #own = new Map<string, string[]>();

  wrote(path: string): void {
    this.#unindexed.push(path);
  }

  *occupantOf(path: string): Steps<Occupant | undefined> {
    const found = blockingDisk.lstat(path);
    if (!found) return undefined;
    if (found.isDirectory()) return 'folder';
    return (yield* this.#isOwn(path, found)) ? 'own' : 'old';
  }

  *#isOwn(path: string, found: Stats): Steps<boolean> {
    for (const own of this.#unindexed.splice(0)) {
      yield;
      for (const key of keysOf(own, blockingDisk.lstat(own))) {
        const paths = this.#own.get(key) ?? [];
        // A disk that keeps eight files apart under one key does not fold that key, so more need no note.
        if (!paths.includes(own) && paths.length < 8) this.#own.set(key, [...paths, own]);
      }
    }
    const candidates = keysOf(path, found).flatMap((key) => this.#own.get(key) ?? []);
    return candidates.some((own) => leadToOneFile(blockingDisk, own, path));
  }
}

function keysOf(path: string, stats: Stats | undefined): string[] {
  const id = stats && fileId(stats);
  return [`exact ${path}`, `folded ${folded(path)}`, ...(id ? [`id ${id}`] : [])];
}
