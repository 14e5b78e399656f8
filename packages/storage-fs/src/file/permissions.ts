import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Disk, Stats } from '../disk/disk.js';
import { hasCode, isRefusal } from '../disk/failures.js';
import { attempt } from '../steps.js';
import type { Place } from './place.js';

const STICKY = 0o1000n;

/** The mode to create a file with. One that stands in for another is private until it has that one's owner. */
export function initialMode(model: Stats | undefined): number {
  return model ? Number(model.mode) & 0o600 : 0o666;
}

/** Gives an open file the mode, owner and group of `model`, and says whether the disk allowed all of that. */
export function* adopt(
  disk: Disk,
  { fd, path }: { readonly fd: number; readonly path: string },
  model: Pick<Stats, 'uid' | 'gid' | 'mode'>,
): Steps<boolean> {
  const [uid, gid] = [Number(model.uid), Number(model.gid)];
  if (!(yield* attempt(() => disk.chown(fd, uid, gid)))) yield* attempt(() => disk.chown(fd, -1, gid));
  const own = disk.stat(fd);
  let mode = Number(model.mode) & 0o7777;
  if (own.uid !== model.uid) mode &= ~0o4000;
  // Another group gets no more than everyone had.
  if (own.gid !== model.gid) mode &= ~0o2070 | ((mode & 0o7) << 3);
  try {
    if ((Number(own.mode) & 0o7777) !== mode) disk.chmod(fd, mode, path);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return false;
  }
  return own.uid === model.uid && own.gid === model.gid;
}

/** A rewrite needs no permission on the file itself, and so would get round its protection. */
export function checkUnprotected({ disk, path }: Place): void {
  try {
    disk.checkWritable(path);
  } catch (cause) {
    // The write itself tells more about any other failure.
    if (!hasCode(cause, 'EACCES', 'EPERM', 'EROFS')) return;
    const message = hasCode(cause, 'EROFS')
      ? `${path} is on a read-only disk. Edit a copy of it.`
      : `${path} is write-protected. Make it writable, or edit a copy of it.`;
    throw new ZipError('READ_ONLY', message, { cause });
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
