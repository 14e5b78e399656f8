import { type BigIntStats, lstatSync } from 'node:fs';
import { type ZipEntry, ZipError } from '@zipwright/core';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import type { ExistingAction, ExtractEntryOptions } from './options.js';

/** What becomes of an entry: it takes a free path, replaces what is there, or is left out. */
export type Verdict = 'free' | 'overwrite' | 'skip';

function look(path: string): BigIntStats | undefined {
  return lstatSync(path, { bigint: true, throwIfNoEntry: false });
}

export function checkAction(action: unknown): asserts action is ExistingAction {
  if (action !== 'error' && action !== 'overwrite' && action !== 'skip') {
    throw new RangeError("existing must be, or give, 'error', 'overwrite' or 'skip'.");
  }
}

/**
 * Decides about paths that are taken. It knows this extraction's own files by their inodes, so whatever
 * names a disk takes for the same (case, Unicode form, short names) are seen to collide.
 */
export class Clashes {
  readonly #options: ExtractEntryOptions;
  /** Inodes are looked up only once there is a clash, which most extractions never have. */
  readonly #unidentified: string[] = [];
  readonly #own = new Set<string>();

  constructor(options: ExtractEntryOptions) {
    this.#options = options;
  }

  wrote(path: string): void {
    this.#unidentified.push(path);
  }

  async judge(path: string, entry: ZipEntry): Promise<Verdict> {
    const found = look(path);
    if (!found) return 'free';
    const { existing = 'error', onWarning } = this.#options;
    const details = { entry: entry.name };
    if (found.isDirectory() && existing !== 'skip') {
      throw new ZipError('FILE_EXISTS', `${path} is a folder, and a folder is never replaced`, details);
    }
    const isOwn = await this.#isOwn(found);
    const action = typeof existing === 'function' ? await existing(entry, path) : existing;
    checkAction(action);
    if (isOwn && (action === 'error' || existing === 'overwrite')) {
      throw new ZipError('DUPLICATE_NAME', `Another entry has been extracted to ${path}`, details);
    }
    if (action === 'error') {
      throw new ZipError('FILE_EXISTS', `${path} exists. Choose to overwrite or to skip it.`, details);
    }
    if (isOwn) {
      const message = `${entry.name}: Two entries lead to ${path}; the ${action === 'skip' ? 'later' : 'earlier'} one is left out`;
      onWarning?.({ code: 'SKIPPED', message, ...details });
    }
    return action;
  }

  async #isOwn({ dev, ino }: BigIntStats): Promise<boolean> {
    for (const path of this.#unidentified.splice(0)) {
      while (sliceIsOver()) await nextSlice();
      const stats = look(path);
      if (stats) this.#own.add(`${stats.dev}:${stats.ino}`);
    }
    return this.#own.has(`${dev}:${ino}`);
  }
}
