import { ZipError } from '@zipwright/core';

/** Turns a failed system call into an `IO_ERROR`. Any other failure is given back as it is. */
export function fromSystemError(cause: unknown, action: string, entry?: string): unknown {
  const { syscall, message } = Object(cause) as NodeJS.ErrnoException;
  if (!syscall) return cause;
  return new ZipError('IO_ERROR', `Cannot ${action}: ${message.split(`, ${syscall}`)[0]}`, { entry, cause });
}
