import type { Disk, Stats } from './disk.js';
import { attempt, hasCode } from './failures.js';
import type { Place } from './place.js';

const STICKY = 0o1000n;

/** The mode to create a file with. One that stands in for another is private until it has that one's owner. */
export function initialMode(model: Stats | undefined): number {
  return model ? Number(model.mode) & 0o600 : 0o666;
}

/** Gives an open file the mode of `model`, and its owner and group as far as this process may. */
export async function adopt(
  disk: Disk,
  fd: number,
  model: Pick<Stats, 'uid' | 'gid' | 'mode'>,
): Promise<void> {
  const [uid, gid] = [Number(model.uid), Number(model.gid)];
  if (!(await attempt(() => disk.chown(fd, uid, gid)))) await attempt(() => disk.chown(fd, -1, gid));
  const own = disk.stat(fd);
  let mode = Number(model.mode) & 0o7777;
  if (own.uid !== model.uid) mode &= ~0o4000;
  // Another group gets no more than everyone had.
  if (own.gid !== model.gid) mode &= ~0o2070 | ((mode & 0o7) << 3);
  try {
    disk.chmod(fd, mode);
  } catch (error) {
    // FAT and some network file systems have no modes.
    if (!hasCode(error, 'EPERM', 'ENOTSUP', 'ENOSYS')) throw error;
  }
}

/**
 * Whether a leftover may steer a recovery. In a folder such as /tmp, anyone can put a file beside an
 * archive that they could neither change nor replace.
 */
export function isTrusted({ disk, folder, path }: Place, leftover: Stats): boolean {
  const parent = disk.lstat(folder);
  if (!parent || !(parent.mode & STICKY)) return true;
  const archive = disk.lstat(path);
  if ([0n, BigInt(process.geteuid?.() ?? 0), parent.uid, archive?.uid].includes(leftover.uid)) return true;
  return !!archive && !!(archive.mode & (leftover.gid === archive.gid ? 0o022n : 0o002n));
}
