// A version is a file's size, its modification time and a checksum of its end, where the directory lies.
// The checksum is for clients of a share, whose size and time may be cached. File ids cannot be relied on.

import type { Steps } from '@zipwright/core/plugin';
import type { Disk, Stats } from '../disk/disk.js';
import { readAt } from '../disk/transfer.js';
import { attempt } from '../steps.js';

/** A file's size and time in one committed state. */
export interface Stamp {
  readonly size: number;
  /** In microseconds, the finest unit that Node can set. */
  readonly modified: bigint;
}

export type Read = (offset: number, length: number) => Steps<Uint8Array>;

const SAMPLE_SIZE = 64 * 1024;
/** The units in which file systems keep times, in microseconds. */
const RESOLUTIONS = [1n, 1_000n, 10_000n, 1_000_000n, 2_000_000n];
const HOUR = 3_600_000_000n;

/** Only a file's owner may set its time back. After anyone else's rollback, this leads to the old version. */
const restored = new Map<string, string>();

/** Takes four bytes at a time, since every opening of an archive pays for it before anything is compiled. */
function checksum(bytes: Uint8Array): number {
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  let sum = bytes.length;
  for (let at = 0; at < words.length; at++) {
    sum = Math.imul(sum ^ words[at], 0x9e3779b1);
    sum ^= sum >>> 15;
  }
  return sum >>> 0;
}

export function stampOf(stats: Stats): Stamp {
  return { size: Number(stats.size), modified: stats.mtimeNs / 1000n };
}

export function* versionOf({ size, modified }: Stamp, read: Read): Steps<string> {
  const length = Math.min(size, SAMPLE_SIZE);
  const sample = length > 0 ? yield* read(size - length, length) : new Uint8Array();
  const version = `${size}-${modified}-${checksum(sample)}`;
  return restored.get(version) ?? version;
}

export function readerOf(disk: Disk, fd: number): Read {
  return (offset, length) => readAt(disk, fd, offset, length);
}

/** On a FUSE mount, only a read makes the system ask for the size and time again. */
export function* freshStats(disk: Disk, fd: number): Steps<Stats> {
  const cached = disk.stat(fd);
  if (!cached.isFile()) return cached;
  yield* readAt(disk, fd, 0, 1);
  return disk.stat(fd);
}

/** Makes a file's time later than the last commit's, so that its version is new even within one clock tick. */
export function* advanceVersion(disk: Disk, fd: number, last: Stamp): Steps {
  for (const step of RESOLUTIONS) {
    const { size, modified } = stampOf(disk.stat(fd));
    // A file dated far in the future does not pass its date on.
    if (modified > last.modified || modified < last.modified - HOUR) return;
    if (yield* attempt(() => disk.setModified(fd, last.modified + step))) continue;
    yield disk.pause(Number(step) / 1000);
    yield disk.truncate(fd, size);
  }
}

/** Gives a file whose bytes have been rolled back the version that it had. */
export function* restoreVersion(disk: Disk, fd: number, old: Stamp): Steps {
  yield* attempt(() => disk.setModified(fd, old.modified));
  const now = stampOf(disk.stat(fd));
  if (now.modified === old.modified) return;
  const read = readerOf(disk, fd);
  restored.set(yield* versionOf(now, read), yield* versionOf(old, read));
}
