// What the errors of system calls mean.

import type { Remedy } from '@zipwright/core';
import { ZipError, type ZipWarning } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

/** Whether a failed look proves that nothing is at a path. After any other failure, something may well be. */
export function isAbsent(error: unknown): boolean {
  return hasCode(error, 'ENOENT', 'ENOTDIR');
}

/** Turns a failed system call into an `IO_ERROR`. Any other failure is given back as it is. */
export function fromSystemError(
  cause: unknown,
  action: string,
  { entry, remedy, reason: known }: { entry?: string; remedy?: Remedy; reason?: string } = {},
): unknown {
  const { syscall, message } = Object(cause) as NodeJS.ErrnoException;
  if (!syscall && !hasCode(cause, 'ERR_ACCESS_DENIED')) return cause;
  // The rest of the message names a temporary file, or none at all.
  const [reason] = message.split(`, ${syscall}`);
  return new ZipError('IO_ERROR', `Cannot ${action}: ${known ? `${reason}. ${known}` : reason}`, {
    entry,
    remedy,
    cause,
  });
}

/** Puts a path on any system call that fails in a task. */
export function* explained<T>(action: string, path: string, task: () => Steps<T>): Steps<T> {
  try {
    return yield* task();
  } catch (cause) {
    throw fromSystemError(cause, `${action} ${path}`);
  }
}

export function conflict(path: string): ZipError {
  return new ZipError('CONFLICT', `Another writer has changed ${path}. Open it again and repeat the edit.`);
}

/**
 * Whether the disk does not offer, or does not allow, a time, mode, owner, link or sync. On Windows, libuv
 * reports an unsupported call as EISDIR. The last code comes from Node's permission model.
 */
export function isRefusal(error: unknown): boolean {
  const unsupported = ['EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'ENOTTY', 'EISDIR'];
  return hasCode(error, 'EPERM', 'EACCES', ...unsupported, 'ERR_ACCESS_DENIED');
}

/** Is told what the disk has refused, as in "set the time of /a/b". */
export type Refused = (action: string, entry?: string) => void;

/** Warns of the first refusal only, since a disk that refuses one thing refuses it for every file. */
export function refusalWarner(onWarning: ((warning: ZipWarning) => void) | undefined): Refused {
  let warned = false;
  return (action, entry) => {
    if (warned) return;
    warned = true;
    const message = `The disk refused to ${action}. The work goes on without that, and without further warnings.`;
    onWarning?.({ code: 'METADATA_REFUSED', message: entry ? `${entry}: ${message}` : message, entry });
  };
}
