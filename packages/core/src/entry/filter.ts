import { globMatcher } from '../directory/glob.js';
import type { ZipEntry } from './entry.js';

/**
 * Selects entries by a glob, by any of several, or by a predicate. A glob matches whole names: `*`
 * stays within a segment and `**` crosses them. One that matches a folder selects all that is in it.
 */
export type EntryFilter = string | readonly string[] | ((entry: ZipEntry) => boolean);

/** Turns a filter into a predicate. Without a filter, every entry passes. */
export function entryMatcher(filter: EntryFilter = () => true): (entry: ZipEntry) => boolean {
  if (typeof filter === 'function') return filter;
  const matches = globMatcher(filter);
  return (entry) => matches(entry.name);
}
