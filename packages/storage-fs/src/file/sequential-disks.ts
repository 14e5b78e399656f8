// Mounts of object stores take a new file from start to end, and can neither go back in it nor rename it.
import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { fromSystemError, hasCode } from '../disk/failures.js';

const UNSUPPORTED = ['ESPIPE', 'ENOSYS', 'ENOTSUP', 'EOPNOTSUPP'];

const STREAM = {
  kind: 'stream',
  advice: 'Write the archive to a stream, as from createWriteStream(), or on another disk and copy it here.',
};

/** What the disk cannot do, if a failure shows that. */
function lackOf(cause: unknown): string | undefined {
  const { syscall } = Object(cause) as NodeJS.ErrnoException;
  if (syscall === 'rename' && hasCode(cause, ...UNSUPPORTED)) return 'This disk cannot rename a file';
  if ((syscall === 'write' || syscall === 'ftruncate') && hasCode(cause, 'EINVAL', ...UNSUPPORTED))
    return 'This disk writes a file only from start to end';
  if (syscall === 'open' && hasCode(cause, ...UNSUPPORTED))
    return 'This disk cannot both write and read a file';
}

/** Puts a path on any system call that fails while an archive is written, and the way out if the disk is of this kind. */
export function* explainedWrite<T>(path: string, task: () => Steps<T>): Steps<T> {
  try {
    return yield* task();
  } catch (error) {
    const cause = error instanceof ZipError ? error.cause : error;
    const reason = lackOf(cause);
    throw fromSystemError(reason ? cause : error, `write ${path}`, reason ? { reason, remedy: STREAM } : {});
  }
}
