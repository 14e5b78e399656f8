// Gives new files their names, times and modes, on disks that may refuse or be busy.

import { dirname, join } from 'node:path';
import type { ZipEntry } from '@zipwright/core';
import { runStepsSync, type Steps, wait } from '@zipwright/core/plugin';
import { blockingDisk, type Disk } from '../disk/disk.js';
import { hasCode, isRefusal, type Refused } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { retryWhileBusy, unlink } from '../disk/patience.js';
import { type Awaitable, attempt } from '../steps.js';

/** A name beside `path` that does not grow with it, as that may be as long as the disk allows. */
export function temporaryBeside(path: string): string {
  return join(dirname(path), `.zipwright-${Math.random().toString(36).slice(2)}.part`);
}

/** The permission bits that the umask lets through. Asking the process would briefly set it for all threads. */
export function permittedMode(freePath: string): number {
  const fd = fs.openSync(freePath, 'wx', 0o777);
  try {
    return fs.fstatSync(fd).mode & 0o777;
  } finally {
    fs.closeSync(fd);
    runStepsSync(unlink(blockingDisk, freePath));
  }
}

/** Sets a time or a mode, on a disk that allows that. */
export function unlessRefused(refused: Refused, what: 'time' | 'mode', path: string, set: () => void): void {
  try {
    set();
  } catch (error) {
    if (!isRefusal(error)) throw error;
    refused(`set the ${what} of ${path}`);
  }
}

export function setTimes(path: string, { atime, mtime }: ZipEntry, refused: Refused): void {
  unlessRefused(refused, 'time', path, () => fs.lutimesSync(path, atime ?? mtime, mtime));
}

/**
 * Windows does not rename over a read-only file, nor over a link to a folder. So such a thing is moved
 * away first, and comes back if the new one cannot take its place.
 */
function* renamePast(disk: Disk, temporary: string, path: string): Steps {
  const aside = temporaryBeside(path);
  yield disk.rename(path, aside);
  try {
    yield disk.rename(temporary, path);
  } catch (error) {
    yield* retryWhileBusy(disk, () => wait(disk.rename(aside, path)));
    throw error;
  }
  yield* attempt(() => unlink(disk, aside));
}

function isStubborn(path: string): boolean {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  return !!stats && (stats.isSymbolicLink() || (stats.isFile() && !(stats.mode & 0o200)));
}

/** Puts a finished file in the place of `path`. Freeing a large old file takes long, so that is asynchronous. */
export function replaceWith(disk: Disk, temporary: string, path: string, isLarge: boolean): Steps {
  const rename = (): Awaitable<void> => (isLarge ? disk : blockingDisk).rename(temporary, path);
  return retryWhileBusy(disk, function* () {
    try {
      yield* wait(rename());
    } catch (error) {
      if (!hasCode(error, 'EPERM', 'EACCES') || !isStubborn(path)) throw error;
      yield* renamePast(disk, temporary, path);
    }
  });
}

/** Gives a finished file a name that was free, and says whether it still was. */
export function moveToFree(disk: Disk, temporary: string, path: string): Steps<boolean> {
  // Nothing may come between looking and renaming.
  const move = (): boolean => {
    if (fs.lstatSync(path, { throwIfNoEntry: false })) return false;
    fs.renameSync(temporary, path);
    return true;
  };
  return retryWhileBusy(disk, () => wait(move()));
}
