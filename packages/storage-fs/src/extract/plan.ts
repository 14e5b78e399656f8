// Decides which entries are extracted, and where, before the disk is touched.
import { sep } from 'node:path';
import {
  checkLimit,
  entryMatcher,
  type Limits,
  type Steps,
  type ZipEntry,
  ZipError,
  type ZipView,
} from '@zipwright/core';
import type { Failures } from './failures.js';
import { placer } from './names.js';
import type { ExtractOptions } from './options.js';

/** Gives an entry's path below the destination, or the empty string to leave it out. */
export type Select = (entry: ZipEntry) => string;

/** What all readers that have the directory offer, synchronous or not. */
export type Directory = Pick<ZipView, 'entries' | 'entryAt' | 'find' | 'children' | 'limits' | 'info'>;

/** An entry with its path below the destination. */
export interface Placed {
  readonly entry: ZipEntry;
  readonly relative: string;
}

export interface Plan {
  /** Holds no entry objects, as those are several times larger. */
  readonly items: readonly { readonly index: number; readonly name: string; readonly relative: string }[];
  readonly totalBytes: number;
  readonly totalEntries: number;
}

/** `directory` is absent for a stream. */
export function selector(limits: Limits, directory: Directory | undefined, options: ExtractOptions): Select {
  const matches = entryMatcher(options.filter ?? undefined, {
    archive: directory,
    ignoreCase: options.ignoreCase,
  });
  let warned = false;
  const place = placer(options, (entry) => {
    if (warned) return;
    warned = true;
    const message = `${entry}: The leading slash or drive is dropped from this name, and from any other that has one`;
    options.onWarning?.({ code: 'NAME_CHANGED', message, entry });
  });
  return (entry) => {
    const relative = matches(entry) ? place(entry.name) : '';
    // Each segment but the last takes two characters at least.
    if (relative.length > 2 * limits.pathDepth)
      checkLimit(limits, 'pathDepth', relative.split(sep).length, entry.name);
    return relative;
  };
}

export function skipSymlink({ name: entry }: ZipEntry, { onWarning }: ExtractOptions): void {
  onWarning?.({ code: 'SKIPPED', message: `${entry}: Skipped, as it is a symlink`, entry });
}

/** Checks every name and the total size, so that an archive that fails there leaves no trace. */
export function* makePlan(
  entries: Iterable<ZipEntry>,
  limits: Limits,
  select: Select,
  failures: Failures,
  options: ExtractOptions,
): Steps<Plan> {
  const items: Plan['items'][number][] = [];
  let totalBytes = 0;
  for (const entry of entries) {
    yield;
    options.signal?.throwIfAborted();
    try {
      const relative = select(entry);
      if (!relative) continue;
      if (entry.type === 'symlink' && options.symlinks === 'skip') {
        skipSymlink(entry, options);
        continue;
      }
      const size = entry.type === 'directory' ? 0 : entry.size;
      // A size that is too large all by itself is this entry's fault, and need not end the rest.
      if (options.onError) checkLimit(limits, 'totalSize', size, entry.name);
      items.push({ index: entry.index, name: entry.name, relative });
      totalBytes += size;
    } catch (error) {
      failures.note(error, entry);
    }
  }
  checkLimit(limits, 'totalSize', totalBytes);
  return { items, totalBytes, totalEntries: items.length };
}

export function* revisit(
  directory: Pick<Directory, 'entryAt'>,
  { items }: Plan,
): Generator<Placed, undefined> {
  for (const { index, name, relative } of items) {
    const entry = directory.entryAt(index);
    if (entry?.name !== name) throw new ZipError('SOURCE_CHANGED', 'A commit came during the extraction');
    yield { entry, relative };
  }
}
