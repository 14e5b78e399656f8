import { ZipError } from '@zipwright/core';

export function damaged(what: string, cause?: unknown): ZipError {
  return new ZipError('BAD_DATA', `the bzip2 data is damaged: ${what}`, { cause });
}
