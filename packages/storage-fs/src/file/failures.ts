import { ZipError } from '@zipwright/core';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

/** Runs a step whose failure changes nothing for the caller, and says whether it worked. */
export async function attempt(step: () => unknown): Promise<boolean> {
  try {
    await step();
    return true;
  } catch {
    return false;
  }
}

/** Puts the archive's name on a failed system call, which names a temporary file or none at all. */
export async function explained<T>(action: string, path: string, task: () => Promise<T>): Promise<T> {
  try {
    return await task();
  } catch (cause) {
    const { syscall, message } = Object(cause) as NodeJS.ErrnoException;
    if (!syscall) throw cause;
    throw new ZipError('IO_ERROR', `Cannot ${action} ${path}: ${message.split(`, ${syscall}`)[0]}`, {
      cause,
    });
  }
}

export function conflict(path: string): ZipError {
  return new ZipError('CONFLICT', `Another writer has changed ${path}. Open it again and repeat the edit.`);
}
