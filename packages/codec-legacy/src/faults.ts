import { ZipError } from '@zipwright/core';

export function damaged(what: string): ZipError {
  return new ZipError('BAD_DATA', `The compressed data is damaged: ${what}`);
}
