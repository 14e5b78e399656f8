import { type Limits, type ZipEntry, ZipError } from '@zipwright/core';
import { checkLimit, type Steps } from '@zipwright/core/plugin';
import type { Failures } from './failures.js';
import type { ExtractOptions } from './options.js';
import type { Catalog, Selector } from './selector.js';

/** An entry with its path below the destination. */
export interface Placed {
  readonly entry: ZipEntry;
  readonly relative: string;
}

export interface ExtractionPlan {
  /** Holds no entry objects, as those are several times larger. */
  readonly items: readonly { readonly index: number; readonly name: string; readonly relative: string }[];
  readonly totalBytes: number;
  readonly totalEntries: number;
}

export function skipSymlink({ name: entry }: ZipEntry, { onWarning }: ExtractOptions): void {
  onWarning?.({ code: 'SKIPPED', message: `${entry}: Skipped, as it is a symlink`, entry });
}

/** Checks every name and the total size, so that an archive that fails there leaves no trace. */
export function* makePlan(
  entries: Iterable<ZipEntry>,
  limits: Limits,
  { select, claims, finish }: Selector,
  failures: Failures,
  options: ExtractOptions,
): Steps<ExtractionPlan> {
  const items: { index: number; name: string; relative: string }[] = [];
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
  finish?.();
  if (claims) {
    const acceptable = items.filter(({ relative }) => claims.isAcceptable(relative));
    for (const item of new Set([...acceptable, ...items])) {
      yield;
      item.relative = claims.claim(item.name, item.relative);
    }
  }
  return { items, totalBytes, totalEntries: items.length };
}

export function* revisit(
  directory: Pick<Catalog, 'entryAt'>,
  { items }: ExtractionPlan,
): Generator<Placed, undefined> {
  for (const { index, name, relative } of items) {
    const entry = directory.entryAt(index);
    if (entry?.name !== name) throw new ZipError('SOURCE_CHANGED', 'A commit came during the extraction');
    yield { entry, relative };
  }
}
