// What a glob means for whole names and their folders. Its syntax is in glob-pattern.ts.
import { type MapKey, mapKey } from '../base/hash.js';
import { checkOptions } from '../options.js';
import { CONTENTS, patternTest } from './glob-pattern.js';
import { nameKey } from './name-index.js';

/** How {@link globMatcher} compares. */
export interface GlobOptions {
  /** Matches names that differ in case. */
  readonly ignoreCase?: boolean;
  /**
   * Also reads `?(a|b)`, `*(a|b)`, `+(a|b)`, `@(a|b)` and `!(a|b)` as groups, as `include` and `exclude` do. The glob
   * still matches all that it would without this.
   */
  readonly groups?: boolean;
  /** Tests each path by itself and as it is spelled, for a walk that meets its folders too. `logs/*` then does not match `logs/`. */
  readonly wholeName?: boolean;
}

function pathTest(
  glob: string,
  hasGroups: boolean,
  { ignoreCase, wholeName }: GlobOptions,
): (path: string) => boolean {
  const pattern = glob.normalize().replace(/^(?:\.?\/)+|\/$/g, '');
  const test = patternTest(
    ignoreCase ? pattern.toLowerCase().replaceAll('[:upper:]', '[:lower:]') : pattern,
    hasGroups,
  );
  // The stars of `a/**/` may stand for no folder, which leaves `a/` with all that is in it.
  const takesFiles = !glob.endsWith('/') || glob.endsWith('/**/');
  return (given) => {
    const path = wholeName && given.endsWith('/') ? given + CONTENTS : given;
    return test(path, (at) =>
      at === path.length ? takesFiles : path[at] === '/' && (!wholeName || path[at + 1] === CONTENTS),
    );
  };
}

/** Whether a glob can match more than the name, or the folder, that it spells. */
export function isPattern(glob: string): boolean {
  return /[*?[{\\]/.test(glob);
}

/** Like {@link globMatcher}, but a glob for which `isExact` holds is a name alone. */
export function nameMatcher(
  globs: string | readonly string[],
  options: GlobOptions,
  isExact?: (glob: string) => boolean,
): (name: string) => boolean {
  const { ignoreCase, groups, wholeName } = options;
  // On a disk, a backslash is part of a name.
  const asOnDisk = (name: string): string => (ignoreCase ? name.toLowerCase() : name).normalize();
  const toPath = (name: string): string => nameKey(name, { ignoreCase }) + (/[\\/]$/.test(name) ? '/' : '');
  const files = new Set<MapKey>();
  const folders = new Set<MapKey>();
  const lengths = new Set<number>();
  const tests: ((path: string) => boolean)[] = [];
  for (const glob of [globs].flat()) {
    if (typeof glob !== 'string') throw new TypeError('A glob must be a string');
    const path = toPath(glob);
    const folder = path.endsWith('/') ? path : `${path}/`;
    files.add(mapKey(path));
    if (wholeName) files.add(mapKey(asOnDisk(glob)));
    (wholeName ? files : folders).add(mapKey(folder));
    lengths.add(folder.length);
    const hasGroups = groups && /[?*+@!]\(|\]\+/.test(glob);
    if (!(hasGroups || isPattern(glob)) || isExact?.(glob)) continue;
    tests.push(pathTest(glob, false, options));
    if (hasGroups) tests.push(pathTest(glob, true, options));
  }
  return (name) => {
    const path = wholeName ? asOnDisk(name) : toPath(name);
    for (let end = path.indexOf('/') + 1; end > 0; end = path.indexOf('/', end) + 1) {
      if (lengths.has(end) && folders.has(mapKey(path.slice(0, end)))) return true;
    }
    return files.has(mapKey(path)) || tests.some((test) => test(path));
  };
}

/**
 * Turns globs into a test of whole names, in which a folder's name ends in `/`.
 *
 * @remarks
 * `*` and `?` stay within a segment, and `**` crosses segments. `[a-z]`, `[!a]` and `{a,b}` work as in a
 * shell, a backslash escapes, and parentheses are ordinary characters. A glob that matches a folder matches
 * all that is in it, and one that ends in `/` matches only folders. Any glob matches the name that is
 * spelled like it. Names are compared as `find` compares them.
 */
export function globMatcher(
  globs: string | readonly string[],
  options: GlobOptions = {},
): (name: string) => boolean {
  checkOptions(options);
  return nameMatcher(globs, options);
}
