// Which entries the names and globs on the command line choose. Every command means the same by them.
import type { ZipEntry, ZipStreamReader, ZipView, ZipWarning } from '@zipwright/core';
import { type EntrySelector, entrySelector } from '@zipwright/core/plugin';
import type { Flags } from '../arguments/flags.js';
import { withSlashes } from '../arguments/globs.js';
import { Failure } from '../failure.js';
import type { Session } from '../session.js';

type Archive = ZipView | ZipStreamReader;

/** What has matched no entry: the arguments after the archive with the globs of --include, and those of --exclude. */
export interface Unmatched {
  readonly globs: string[];
  readonly exclude: string[];
}

/** The failure for a glob or name that matches nothing. */
export function noMatch(globs: readonly string[]): Failure {
  const shallow = globs.find((glob) => /^\*[^*/]*$/.test(glob));
  let wayOut = 'To see the names, run: zipwright list ARCHIVE';
  if (shallow) wayOut = `A * stays within one folder. To search them all, use '**/${shallow}'.`;
  else if (globs.every((glob) => /\.zip$/i.test(glob)))
    wayOut =
      'What follows the archive names entries in it. For several archives, put a glob in quotes: "*.zip"';
  return new Failure(`No entry matches ${globs.join(', ')}`, wayOut);
}

/** The entries that `globs` and --include choose, less those of --exclude. No glob chooses all. */
export class Selection {
  readonly has: (entry: ZipEntry) => boolean;
  readonly #selector: EntrySelector;
  #misses: NonNullable<ZipWarning['unmatched']>[] = [];

  constructor(
    private readonly flags: Flags,
    private readonly globs: readonly string[],
    archive: Archive,
  ) {
    const options = {
      filter: globs.length ? globs.map(withSlashes) : undefined,
      include: flags.include?.map(withSlashes),
      exclude: flags.exclude?.map(withSlashes),
      ignoreCase: flags.ignoreCase,
      onWarning: ({ unmatched }: ZipWarning) => unmatched && this.#misses.push(unmatched),
    };
    this.#selector = entrySelector(options, 'find' in archive ? archive : undefined);
    this.has = this.#selector.has;
  }

  /** What has matched none of the entries that `has` has seen. */
  get unmatched(): Unmatched {
    this.#misses = [];
    this.#selector.finish();
    const among = (given: readonly string[], option: string): string[] => {
      const missed = new Set(this.#misses.filter((miss) => miss.option === option).map(({ glob }) => glob));
      return [...new Set(given)].filter((glob) => missed.has(withSlashes(glob)));
    };
    const { include = [], exclude = [] } = this.flags;
    return {
      globs: [...among(this.globs, 'filter'), ...among(include, 'include')],
      exclude: among(exclude, 'exclude'),
    };
  }
}

/** What has matched in neither of two searches. */
export function unmatchedInBoth(earlier: Unmatched | undefined, later: Unmatched): Unmatched {
  const inBoth = (key: keyof Unmatched): string[] => {
    const missed = new Set(later[key]);
    return (earlier ?? later)[key].filter((glob) => missed.has(glob));
  };
  return { globs: inBoth('globs'), exclude: inBoth('exclude') };
}

/** A name or glob that matches nothing is a failure. In --exclude it is only worth a warning. */
export function reportUnmatched(
  session: Session,
  { globs, exclude }: Unmatched,
  failureFor: (globs: string[]) => Failure = noMatch,
): void {
  if (globs.length) throw failureFor(globs);
  for (const glob of exclude) session.warn(`Nothing matches --exclude ${glob}`);
}

/** The file or symlink that has exactly this name. Of several, it is the last. */
export function fileNamed(archive: Archive, text: string): ZipEntry | undefined {
  const name = withSlashes(text);
  if (!('find' in archive) || name.endsWith('/')) return;
  const entry = archive.find(name) ?? archive.find(name.replace(/^\.\//, ''));
  return entry?.type === 'directory' ? undefined : entry;
}
