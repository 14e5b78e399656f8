import type { Disk, Stats } from './disk.js';
import { attempt } from './failures.js';

/** What tells one committed state of a file from the next. */
export interface Stamp {
  readonly size: number;
  /** In microseconds, the finest unit that Node can set. */
  readonly modified: bigint;
}

/** The units in which file systems keep times, in microseconds. */
const RESOLUTIONS = [1n, 1_000n, 10_000n, 1_000_000n, 2_000_000n];
const HOUR = 3_600_000_000n;

/** Only a file's owner may set its time back. After anyone else's rollback, this leads to the old version. */
const restored = new Map<string, string>();

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

export function stampOf(stats: Stats): Stamp {
  return { size: Number(stats.size), modified: stats.mtimeNs / 1000n };
}

export function versionOf(stats: Stats, { size, modified }: Stamp = stampOf(stats)): string {
  const version = `${stats.ino}-${size}-${modified}`;
  return restored.get(version) ?? version;
}

/** Unlike the version, this also changes when a commit is rolled back. */
export function changeTag(stats: Stats): string {
  return `${stats.ino}-${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}`;
}

/** Makes a file's time later than the last commit's, so that its version is new even within one clock tick. */
export async function advanceVersion(disk: Disk, fd: number, last: Stamp): Promise<void> {
  for (const step of RESOLUTIONS) {
    const { size, modified } = stampOf(disk.stat(fd));
    // A file dated far in the future does not pass its date on.
    if (modified > last.modified || modified < last.modified - HOUR) return;
    if (await attempt(() => disk.setModified(fd, last.modified + step))) continue;
    await pause(Number(step) / 1000);
    await disk.truncate(fd, size);
  }
}

/** Gives a file whose bytes have been rolled back the version that it had. */
export async function restoreVersion(disk: Disk, fd: number, old: Stamp): Promise<void> {
  await attempt(() => disk.setModified(fd, old.modified));
  const stats = disk.stat(fd);
  const [actual, wanted] = [versionOf(stats), versionOf(stats, old)];
  if (actual !== wanted) restored.set(actual, wanted);
}
