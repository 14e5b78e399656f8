import { ZipError } from '@zipwright/core';

export function randomBytes(length: number): Uint8Array {
  if (!globalThis.crypto?.getRandomValues) {
    const message = 'Encrypting needs crypto.getRandomValues, which this environment lacks';
    throw new ZipError('UNSUPPORTED_OPERATION', message);
  }
  return crypto.getRandomValues(new Uint8Array(length));
}
