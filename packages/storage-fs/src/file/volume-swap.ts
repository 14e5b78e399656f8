import { basename, join } from 'node:path';
import type { Steps } from '@zipwright/core/plugin';
import { rename, unlink } from '../disk/patience.js';
import { closing, readAt, writeAt } from '../disk/transfer.js';
import { attempt } from '../steps.js';
import { isTrusted } from './permissions.js';
import { existing, lookAtWorkFile, type Place, removeWorkFile, syncFile, syncFolder } from './place.js';
import { stampOf } from './version.js';

/**
 * One name that a swap touches, with the size and time of its file before and after. In the staging folder,
 * the new file of move N is `N`, and the old one goes to `N.old`.
 */
interface Move {
  readonly name: string;
  readonly before?: string;
  readonly after?: string;
}

/** While this list of moves is in the staging folder, the swap has not happened. */
const PLAN = 'plan.json';

export function isPlainName(name: unknown): boolean {
  return typeof name === 'string' && name === basename(name) && !['', '.', '..'].includes(name);
}

function describe({ disk }: Place, path: string): string | undefined {
  const stats = existing(disk, path);
  return stats && `${stats.size}-${stampOf(stats).modified}`;
}

function* writePlan(place: Place, staging: string, moves: Move[]): Steps {
  const { disk, folder } = place;
  yield* closing(disk, disk.open(join(staging, PLAN), 'wx'), function* (fd) {
    yield* writeAt(disk, fd, 0, Buffer.from(JSON.stringify(moves)));
    yield* syncFile(place, fd);
  });
  yield* syncFolder(place, staging);
  yield* syncFolder(place, folder);
}

function* readPlan(place: Place, staging: string): Steps<Move[] | undefined> {
  const { disk } = place;
  const folder = lookAtWorkFile(disk, staging);
  const path = join(staging, PLAN);
  const plan = folder?.isDirectory() && isTrusted(place, folder) ? disk.lstat(path) : undefined;
  if (!plan?.isFile()) return undefined;
  const bytes = yield* closing(disk, disk.open(path, 'r'), (fd) => readAt(disk, fd, 0, Number(plan.size)));
  try {
    const moves: Move[] = JSON.parse(Buffer.from(bytes).toString());
    return moves.every(({ name }) => isPlainName(name)) ? moves : undefined;
  } catch {
    // A torn plan was never acted on.
    return undefined;
  }
}

/** Whether an unfinished swap may have taken an old set out of sight. */
export function* hidesOldSet(place: Place, staging: string): Steps<boolean> {
  return !!(yield* readPlan(place, staging))?.some(({ before }) => before);
}

/** Whether a swap has begun and is neither complete nor undone. */
export function isSwapping({ disk }: Place, staging: string): boolean {
  return !!lookAtWorkFile(disk, join(staging, PLAN));
}

/**
 * Replaces a set with the staged volumes. All old ones leave before a new one arrives, so the folder never
 * holds a mix. It needs the lock.
 */
export function* swap(place: Place, staging: string, names: string[], stale: readonly string[]): Steps {
  const { disk, folder } = place;
  const moves = [...new Set([...names, ...stale])].map((name, index) => ({
    name,
    before: describe(place, join(folder, name)),
    after: index < names.length ? describe(place, join(staging, `${index}`)) : undefined,
  }));
  try {
    yield* writePlan(place, staging, moves);
  } catch (error) {
    yield* attempt(() => disk.unlink(join(staging, PLAN)));
    throw error;
  }
  try {
    for (const [index, { name, before }] of moves.entries()) {
      if (before) yield* rename(disk, join(folder, name), join(staging, `${index}.old`));
    }
    for (const [index, name] of names.entries())
      yield* rename(disk, join(staging, `${index}`), join(folder, name));
    yield* syncFolder(place, folder);
    yield* unlink(disk, join(staging, PLAN));
  } catch (error) {
    yield* attempt(() => undoSwap(place, staging));
    throw error;
  }
  yield* attempt(() => syncFolder(place, staging));
}

/** Puts the old set back, if a swap is unfinished. It can be cut off and repeated, and needs the lock. */
export function* undoSwap(place: Place, staging: string): Steps {
  const { disk, folder } = place;
  const moves = yield* readPlan(place, staging);
  const isOurs = ({ name, before, after }: Move): boolean =>
    [undefined, before, after].includes(describe(place, join(folder, name)));
  // A set that another program has written since then stays.
  if (!moves?.every(isOurs)) return;
  const saved = (index: number): string => join(staging, `${index}.old`);
  for (const [index, { name, before }] of moves.entries()) {
    if (!before || disk.lstat(saved(index))) yield* removeWorkFile(disk, join(folder, name));
  }
  for (const [index, { name }] of moves.entries()) {
    if (disk.lstat(saved(index))) yield* rename(disk, saved(index), join(folder, name));
  }
  yield* syncFolder(place, folder);
  yield* unlink(disk, join(staging, PLAN));
}
