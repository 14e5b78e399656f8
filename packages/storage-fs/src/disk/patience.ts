// Virus scanners, indexers and sync clients open each new file for a moment. On Windows, and on its
// shares, the file cannot be renamed or removed meanwhile.
import { type Steps, wait } from '@zipwright/core/plugin';
import { Deadline } from './deadline.js';
import type { Disk } from './disk.js';
import { hasCode } from './failures.js';
import { IS_WINDOWS } from './paths.js';

/** Elsewhere these errors nearly always last, so waiting long would only delay the report. */
const PATIENCE_MS = IS_WINDOWS ? 5000 : 400;

export function isBusy(error: unknown): boolean {
  return hasCode(error, 'EPERM', 'EBUSY', 'EACCES');
}

/** Repeats a task, for a bounded time, while it fails because a file is in use. */
export function* retryWhileBusy<T>(disk: Disk, task: () => Steps<T>, signal?: AbortSignal): Steps<T> {
  let deadline: Deadline | undefined;
  for (let delay = 2; ; delay = Math.min(delay * 2, 100)) {
    try {
      return yield* task();
    } catch (error) {
      if (!isBusy(error) || deadline?.hasPassed) throw error;
    }
    // From the first failure on, so that even the slowest disk gets a second try.
    deadline ??= new Deadline(disk, PATIENCE_MS);
    yield deadline.pause(delay);
    signal?.throwIfAborted();
  }
}

export function rename(disk: Disk, from: string, to: string): Steps {
  return retryWhileBusy(disk, () => wait(disk.rename(from, to)));
}

/** Removes a file, if it is there. */
export function* unlink(disk: Disk, path: string): Steps {
  try {
    yield* retryWhileBusy(disk, () => wait(disk.unlink(path)));
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error;
  }
}

/** Opens a file that another program may have locked for a moment. A lack of permission fails at once. */
export function* openShared(disk: Disk, path: string, flags: string | number): Steps<number> {
  try {
    return disk.open(path, flags);
  } catch (error) {
    if (!hasCode(error, 'EBUSY')) throw error;
    return yield* retryWhileBusy(disk, () => wait(disk.open(path, flags)));
  }
}
