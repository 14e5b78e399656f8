import { lstatSync, renameSync } from 'node:fs';
import type { ZipEntry } from '@zipwright/core';
import { hasCode } from '../file/failures.js';

/** minizip-ng's digest and signature. */
const SEAL_FIELDS = [0x1a51, 0x10c5];

/**
 * Whether a failed entry's data may be kept. Altered data fails its CRC before its authentication code,
 * digest or signature is looked at, so the error's code alone does not tell.
 */
export function mayKeep(error: unknown, entry: ZipEntry): boolean {
  return (
    hasCode(error, 'BAD_DATA', 'CRC_MISMATCH', 'SIZE_MISMATCH', 'TRUNCATED') &&
    !entry.encryption &&
    !entry.extraFields.some(({ id }) => SEAL_FIELDS.includes(id))
  );
}

/** Gives a partial file the first free name of `path.broken`, `path.2.broken` and so on. */
export function keepAsBroken(temporary: string, path: string): void {
  if (lstatSync(temporary).size === 0) return;
  let name = `${path}.broken`;
  for (let next = 2; lstatSync(name, { throwIfNoEntry: false }); next++) {
    name = `${path}.${next}.broken`;
  }
  renameSync(temporary, name);
}
