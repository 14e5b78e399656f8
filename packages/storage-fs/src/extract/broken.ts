// Keeps what could be read of damaged entries.

import { basename, dirname, join } from 'node:path';
import type { ZipEntry } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Disk } from '../disk/disk.js';
import { hasCode } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { unlink } from '../disk/patience.js';
import { attempt } from '../steps.js';
import { moveToFree } from './new-files.js';
import type { ExtractEntryOptions } from './options.js';

/** minizip-ng's digest and signature. */
const SEAL_FIELDS = [0x1a51, 0x10c5];
const LONGEST_NAME = 255;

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

/** `name.broken`, then `name.2.broken` and so on. A long name is cut to make room. */
function brokenPath(path: string, number: number): string {
  const ending = number === 1 ? '.broken' : `.${number}.broken`;
  const name = [...basename(path)];
  while (Buffer.byteLength(name.join('')) + ending.length > LONGEST_NAME) name.pop();
  return join(dirname(path), name.join('') + ending);
}

/** The files get their names last, so that none takes the name of an entry that is still to come. */
export class BrokenFiles {
  readonly #waiting: { readonly temporary: string; readonly path: string; readonly entry: string }[] = [];

  constructor(
    private readonly disk: Disk,
    private readonly options: ExtractEntryOptions,
  ) {}

  /** Says whether it takes the partial file over. */
  keep(temporary: string, path: string, entry: ZipEntry, error: unknown): boolean {
    if (!this.options.keepBroken || !mayKeep(error, entry)) return false;
    if (!fs.lstatSync(temporary, { throwIfNoEntry: false })?.size) return false;
    this.#waiting.push({ temporary, path, entry: entry.name });
    return true;
  }

  *name(): Steps {
    const { disk } = this;
    const taken = new Map<string, number>();
    for (const { temporary, path, entry } of this.#waiting.splice(0)) {
      yield;
      let number = (taken.get(path) ?? 0) + 1;
      const named = yield* attempt(function* () {
        while (!(yield* moveToFree(disk, temporary, brokenPath(path, number)))) number++;
      });
      taken.set(path, number);
      const message = `${entry}: What could be read is kept as ${brokenPath(path, number)}`;
      if (named) this.options.onWarning?.({ code: 'NAME_CHANGED', message, entry });
      else yield* attempt(() => unlink(disk, temporary));
    }
  }
}
