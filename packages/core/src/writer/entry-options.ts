// Options of their own for some of the entries that one call adds.
import { anyDepthMatcher } from '../entry/selector.js';
import { GlobTally, warnOfUnmatched } from '../entry/unmatched.js';
import { isRecord } from '../options.js';
import type { EntryType } from '../plugins/extension.js';
import type { ZipWarning } from '../warnings.js';
import { checkWritingOptions, type EntryFormat, type EntryMetadata, withDefaults } from './options.js';

/** What one of many entries can have of its own. */
export interface EntryOptions extends EntryFormat, EntryMetadata {
  /** Another name for it. */
  readonly name?: string;
}

/** How a call that adds many entries treats single ones. */
export interface PerEntryOptions {
  /**
   * Options for single entries, by their names in the archive. A record maps globs, as in `include`, to the options of
   * the files that match, and a later glob wins. A function is asked about folders and symlinks too.
   */
  readonly entryOptions?:
    | Readonly<Record<string, EntryOptions>>
    | ((name: string) => EntryOptions | undefined);
  /** Makes the globs match in either case. */
  readonly ignoreCase?: boolean;
  /** Told, as `NO_MATCH`, of each glob that matches nothing. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

/**
 * The options that `entryOptions` gives to each of the entries, in their order. As for `include`, a glob may also match
 * the path `inside` the folder that is added.
 */
export function optionsOfEach(
  entries: readonly { readonly name: string; readonly type: EntryType; readonly inside?: string }[],
  { entryOptions, ignoreCase, onWarning }: PerEntryOptions,
): (EntryOptions | undefined)[] {
  const checked = (own: EntryOptions | undefined): EntryOptions | undefined =>
    // Without its `undefined` members, which must not cancel the call's password.
    own ? withDefaults({}, checkWritingOptions(own, onWarning)) : undefined;
  if (!entryOptions) return [];
  if (typeof entryOptions === 'function') return entries.map(({ name }) => checked(entryOptions(name)));
  if (!isRecord(entryOptions) || !Object.values(entryOptions).every(isRecord))
    throw new TypeError('entryOptions must be a function, or a record of globs and options');
  const files = new Map(entries.flatMap(({ name, type }, at) => (type === 'file' ? [[name, at]] : [])));
  const all: (EntryOptions | undefined)[] = [];
  for (const [glob, given] of Object.entries(entryOptions)) {
    const own = checked(given) ?? {};
    const tally = new GlobTally([glob], (globs) => anyDepthMatcher(globs, ignoreCase), true);
    // A file's whole name means that file alone, which also spares a long record the search.
    const isName = !glob.includes('*') && /[/?[{(]/.test(glob) && files.has(glob);
    const chosen = isName
      ? [files.get(glob) as number]
      : entries.flatMap(({ name, type, inside }, at) =>
          type === 'file' && (tally.test(name) || (inside && tally.test(inside))) ? at : [],
        );
    for (const at of chosen) all[at] = withDefaults(all[at] ?? {}, own);
    if (!isName) warnOfUnmatched('entryOptions', tally.unmatched(), onWarning);
  }
  return all;
}
