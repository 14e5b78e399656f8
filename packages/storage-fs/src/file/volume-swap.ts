import { basename, join } from 'node:path';
import { attempt } from './failures.js';
import { isTrusted } from './permissions.js';
import { existing, type Place } from './place.js';
import { closing, readAt, remove, syncFolder, writeAt } from './transfer.js';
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

async function writePlan({ disk, folder }: Place, staging: string, moves: Move[]): Promise<void> {
  await closing(disk, disk.open(join(staging, PLAN), 'wx'), async (fd) => {
    await writeAt(disk, fd, 0, Buffer.from(JSON.stringify(moves)));
    await disk.sync(fd);
  });
  await syncFolder(disk, staging);
  await syncFolder(disk, folder);
}

async function readPlan(place: Place, staging: string): Promise<Move[] | undefined> {
  const { disk } = place;
  const folder = disk.lstat(staging);
  const path = join(staging, PLAN);
  const plan = folder?.isDirectory() && isTrusted(place, folder) ? disk.lstat(path) : undefined;
  if (!plan?.isFile()) return undefined;
  const bytes = await closing(disk, disk.open(path, 'r'), (fd) => readAt(disk, fd, 0, Number(plan.size)));
  try {
    const moves: Move[] = JSON.parse(Buffer.from(bytes).toString());
    return moves.every(({ name }) => isPlainName(name)) ? moves : undefined;
  } catch {
    // A torn plan was never acted on.
    return undefined;
  }
}

/** Whether a swap has begun and is neither complete nor undone. */
export function isSwapping({ disk }: Place, staging: string): boolean {
  return !!disk.lstat(join(staging, PLAN));
}

/**
 * Replaces a set with the staged volumes. All old ones leave before a new one arrives, so the folder never
 * holds a mix. It needs the lock.
 */
export async function swap(
  place: Place,
  staging: string,
  names: string[],
  stale: readonly string[],
): Promise<void> {
  const { disk, folder } = place;
  const moves = [...new Set([...names, ...stale])].map((name, index) => ({
    name,
    before: describe(place, join(folder, name)),
    after: index < names.length ? describe(place, join(staging, `${index}`)) : undefined,
  }));
  try {
    await writePlan(place, staging, moves);
  } catch (error) {
    await attempt(() => disk.unlink(join(staging, PLAN)));
    throw error;
  }
  try {
    for (const [index, { name, before }] of moves.entries()) {
      if (before) await disk.rename(join(folder, name), join(staging, `${index}.old`));
    }
    for (const [index, name] of names.entries())
      await disk.rename(join(staging, `${index}`), join(folder, name));
    await syncFolder(disk, folder);
    await disk.unlink(join(staging, PLAN));
  } catch (error) {
    await attempt(() => undoSwap(place, staging));
    throw error;
  }
  await attempt(() => syncFolder(disk, staging));
}

/** Puts the old set back, if a swap is unfinished. It can be cut off and repeated, and needs the lock. */
export async function undoSwap(place: Place, staging: string): Promise<void> {
  const { disk, folder } = place;
  const moves = await readPlan(place, staging);
  const isOurs = ({ name, before, after }: Move): boolean =>
    [undefined, before, after].includes(describe(place, join(folder, name)));
  // A set that another program has written since then stays.
  if (!moves?.every(isOurs)) return;
  const saved = (index: number): string => join(staging, `${index}.old`);
  for (const [index, { name, before }] of moves.entries()) {
    if (!before || disk.lstat(saved(index))) await remove(disk, join(folder, name));
  }
  for (const [index, { name }] of moves.entries()) {
    if (disk.lstat(saved(index))) await disk.rename(saved(index), join(folder, name));
  }
  await syncFolder(disk, folder);
  await disk.unlink(join(staging, PLAN));
}
