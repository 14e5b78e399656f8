import { type MapKey, mapKey } from '../base/hash.js';
import { type GlobOptions, nameMatcher } from '../directory/glob.js';
import type { ZipEntry } from './entry.js';

/**
 * Selects entries by a name or glob, by any of several, by a regular expression or by a predicate. A string
 * that is an entry's name means that entry alone, and one that is a folder's means all that is in it. Any
 * other is a glob: see {@link globMatcher}.
 */
export type EntryFilter = string | readonly string[] | RegExp | ((entry: ZipEntry) => boolean);

/** What {@link entryMatcher} takes. */
export interface MatcherOptions extends Omit<GlobOptions, 'wholeName'> {
  /** The reader or editor that holds the entries. Without it, a name such as `[a].txt` is a glob as well. */
  readonly archive?: {
    find(name: string, options: GlobOptions): ZipEntry | undefined;
    children(folder: string): readonly unknown[];
  };
}

/** Turns a filter into a predicate. Without a filter, every entry passes. */
export function entryMatcher(
  filter?: EntryFilter,
  { archive, ignoreCase, groups }: MatcherOptions = {},
): (entry: ZipEntry) => boolean {
  if (filter === undefined || (filter as unknown) === false) return () => true;
  if (typeof filter === 'function') {
    return (entry) => {
      const answer: unknown = filter(entry);
      // A promise would pass for "yes".
      if (answer instanceof Promise) throw new TypeError('A filter must answer at once, not with a promise');
      return !!answer;
    };
  }
  // Unlike `test`, `search` keeps no state between names.
  if ('exec' in Object(filter)) return ({ name }) => name.search(filter as RegExp) >= 0;
  const names = new Set<MapKey>();
  const globs = [filter as string | string[]].flat().filter((glob) => {
    if (typeof glob !== 'string')
      throw new TypeError('A filter must be a glob, a list of globs, a RegExp or a function');
    const found = ignoreCase ? undefined : archive?.find(glob, {});
    return !(found?.name === glob && found.type !== 'directory' && names.add(mapKey(glob)));
  });
  const isName = (glob: string): boolean =>
    !!archive?.find(glob, { ignoreCase }) || !!archive?.children(glob).length;
  const matches = nameMatcher(globs, { ignoreCase, groups }, isName);
  return ({ name }) => names.has(mapKey(name)) || matches(name);
}
