// What `filter`, `include` and `exclude` choose among entries. Every call that takes them means the same by them.
import { globMatcher } from '../directory/glob.js';
import type { Shape } from '../options.js';
import type { ZipWarning } from '../warnings.js';
import type { ZipEntry } from './entry.js';
import { type EntryFilter, entryMatcher, type MatcherOptions } from './filter.js';
import { GlobTally, warnOfUnmatched } from './unmatched.js';

/** The options that choose entries. An entry must pass all that are given. */
export interface SelectionOptions {
  /** Selects entries by their whole names in the archive, or by a predicate. */
  readonly filter?: EntryFilter;
  /**
   * Takes only what matches one of these globs, or lies in a folder that does. A glob without a slash matches at any
   * depth.
   */
  readonly include?: string | readonly string[];
  /** Leaves out what matches one of these globs, even if it is included. */
  readonly exclude?: string | readonly string[];
  /** Makes names and globs match in either case. */
  readonly ignoreCase?: boolean;
  /** Told, as `NO_MATCH`, of each name or glob that matches nothing. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

/** Chooses entries as they go by. */
export interface EntrySelector {
  /** Whether the options choose this entry. */
  has(entry: ZipEntry): boolean;
  /** Warns of the names and globs that have matched none of the entries that `has` was asked about. */
  finish(): void;
}

/** What {@link entrySelector} needs of a reader or an editor. */
export type SelectedArchive = NonNullable<MatcherOptions['archive']> & {
  entries(filter: EntryFilter): Iterator<ZipEntry>;
};

/** The shape of `include` and `exclude`. */
export const GLOBS: Extract<Shape, { description: string }> = {
  description: 'a glob or an array of globs',
  fits: (value) => [value].flat().every((glob) => typeof glob === 'string'),
};

/** A test of names for the globs of `include`, `exclude` and `entryOptions`. */
export function anyDepthMatcher(globs: readonly string[], ignoreCase?: boolean): (name: string) => boolean {
  const isAnchored = (glob: string): boolean => /\/[^/]/.test(glob);
  const options = { ignoreCase, groups: true };
  const anchored = globs.filter(isAnchored).map((glob) => glob.replace(/^\.?\//, ''));
  const matchesPath = globMatcher(anchored, options);
  // A folder is tested as a walk tests it, so that `logs/*` spares `logs/`.
  const matchesFolder = globMatcher(anchored, { ...options, wholeName: true });
  const matchesSegment = globMatcher(
    globs.filter((glob) => !isAnchored(glob)),
    options,
  );
  return (name) =>
    matchesPath(name.replace(/\/$/, '')) ||
    (name.endsWith('/') && matchesFolder(name)) ||
    name.split(/(?<=\/)/).some(matchesSegment);
}

/** A glob that is the name of something in the archive means that alone. */
function exactIfPresent(glob: string, archive: SelectedArchive | undefined, ignoreCase?: boolean): string {
  const escaped = glob.replace(/[?[{(\\]/g, '\\$&');
  // A star always counts, so that a stray entry called `*.key` cannot switch an exclusion off.
  if (!archive || escaped === glob || glob.includes('*')) return glob;
  const matches = anyDepthMatcher([escaped], ignoreCase);
  return archive.entries(({ name }) => matches(name)).next().done ? glob : escaped;
}

/** `archive` is absent for a stream, which cannot tell in time whether a glob is a name. */
export function entrySelector(options: SelectionOptions, archive?: SelectedArchive): EntrySelector {
  const { ignoreCase, onWarning } = options;
  // Falsy, as from `count && glob`, but for the empty name.
  const filter = options.filter || (options.filter === '' ? '' : undefined);
  const [include, exclude] = [options.include, options.exclude].map((given) => {
    if (given && !GLOBS.fits(given))
      throw new TypeError('include and exclude must be a glob or an array of globs');
    const globs = [given || []].flat().map((glob) => exactIfPresent(glob, archive, ignoreCase));
    if (globs.length === 0) return undefined;
    return new GlobTally(globs, (some) => anyDepthMatcher(some, ignoreCase), !!onWarning);
  });
  const passes = entryMatcher(filter, { archive, ignoreCase });
  // Globs go by the name alone, which is all that is kept of an entry.
  const byName = (some: readonly string[]): ((name: string) => boolean) => {
    const matches = entryMatcher(some, { archive, ignoreCase });
    return (name) => matches({ name } as ZipEntry);
  };
  const isText = typeof filter === 'string' || Array.isArray(filter);
  const named = isText ? new GlobTally([filter].flat(), byName, !!onWarning) : undefined;
  let hasIncluded = false;
  return {
    has(entry) {
      // All are asked, since a glob has matched even if another option overrules it.
      const isNamed = named?.test(entry.name) ?? true;
      const isIncluded = include?.test(entry.name) ?? true;
      hasIncluded ||= isIncluded;
      return !exclude?.test(entry.name) && isNamed && isIncluded && (isText || passes(entry));
    },
    finish() {
      // That is hardly ever meant, and would otherwise pass for success.
      if (include && !hasIncluded && !onWarning) console.warn('Zipwright: Nothing matches include');
      for (const [option, tally] of Object.entries({ filter: named, include, exclude }))
        warnOfUnmatched(option, tally?.unmatched() ?? [], onWarning);
    },
  };
}
