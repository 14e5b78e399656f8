// What becomes of a file that cannot be added.
import { ZipError } from '@zipwright/core';
import { fromSystemError, hasCode } from '../disk/failures.js';
import type { AddPathOptions } from './options.js';

type Options = Pick<AddPathOptions, 'onError'>;

/** Turns a failed system call into a `ZipError`. Any other failure is given back as it is. */
export function explainRead(cause: unknown, path: string, { onError }: Options): unknown {
  const remedy = onError ? undefined : { kind: 'onError', advice: 'Set onError to leave such files out.' };
  if (!hasCode(cause, 'ENOENT', 'ENOTDIR', 'ELOOP')) {
    return fromSystemError(cause, `read ${(cause as NodeJS.ErrnoException)?.path ?? path}`, { remedy });
  }
  return new ZipError('SOURCE_CHANGED', `${path} vanished while it was being added`, { cause, remedy });
}

/** Throws, unless the caller wants to go on without the file. */
export function leaveOut(error: ZipError, path: string, { onError }: Options): void {
  if (!onError) throw error;
  onError(error, path);
}

/** Deals with a failure to look at a path. One that is no system call's, such as a filter's, always throws. */
export function unreadable(cause: unknown, path: string, options: Options): void {
  const error = explainRead(cause, path, options);
  if (error === cause) throw cause;
  leaveOut(error as ZipError, path, options);
}
