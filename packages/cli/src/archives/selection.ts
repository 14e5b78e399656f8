// Which entries the names and globs on the command line choose. Every command means the same by them.
import { entryMatcher, type ZipEntry, type ZipStreamReader, type ZipView } from '@zipwright/core';
import type { Flags } from '../arguments/flags.js';
import { withSlashes } from '../arguments/globs.js';
import { Failure } from '../failure.js';

type Archive = ZipView | ZipStreamReader;
type Matcher = (entry: ZipEntry) => boolean;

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

/** What is spelled like an entry or a folder means that, and anything else is a glob. A pipe cannot tell in time. */
function matcher(text: string, archive: Archive, { ignoreCase }: Flags): Matcher {
  return entryMatcher(text, { archive: 'find' in archive ? archive : undefined, ignoreCase });
}

/** As for files on disk, a glob without a slash holds at any depth. */
function fileMatcher(glob: string, { ignoreCase }: Flags): Matcher {
  return entryMatcher(/\/./.test(glob) ? glob.replace(/^\.?\//, '') : `**/${glob}`, {
    ignoreCase,
    groups: true,
  });
}

/** Escapes a glob of --exclude that is the name of something in the archive. */
function exactIfPresent(glob: string, archive: Archive, flags: Flags): string {
  const escaped = glob.replace(/[?[{(\\]/g, '\\$&');
  // A star always counts, so that a stray entry called `*.key` cannot switch an exclusion off.
  if (escaped === glob || glob.includes('*')) return glob;
  return 'find' in archive && !archive.entries(fileMatcher(escaped, flags)).next().done ? escaped : glob;
}

/** The entries that `globs` choose, less those of --exclude. No glob chooses all. */
export class Selection {
  /** Arguments that name a file, by that file's name. There may be thousands, as from xargs. */
  readonly #files = new Map<string, string[]>();
  readonly #globs = new Map<string, Matcher>();
  readonly #exclusions: Matcher[];
  readonly #unmatched: Set<string>;

  constructor(flags: Flags, globs: readonly string[], archive: Archive) {
    this.#unmatched = new Set(globs);
    this.#exclusions = (flags.exclude ?? []).map((glob) =>
      fileMatcher(exactIfPresent(withSlashes(glob), archive, flags), flags),
    );
    for (const glob of this.#unmatched) {
      const file = flags.ignoreCase ? undefined : fileNamed(archive, glob);
      if (file) this.#files.set(file.name, [...(this.#files.get(file.name) ?? []), glob]);
      else this.#globs.set(glob, matcher(withSlashes(glob), archive, flags));
    }
  }

  readonly has = (entry: ZipEntry): boolean =>
    this.#isNamed(entry) && !this.#exclusions.some((matches) => matches(entry));

  /** The globs that have matched none of the entries that `has` has seen. */
  get unmatched(): string[] {
    return [...this.#unmatched];
  }

  checkAllMatched(): void {
    if (this.#unmatched.size) throw noMatch(this.unmatched);
  }

  #isNamed(entry: ZipEntry): boolean {
    const { name } = entry;
    if (this.#files.size + this.#globs.size === 0) return true;
    let isNamed = this.#files.has(name);
    for (const glob of this.#files.get(name) ?? []) this.#unmatched.delete(glob);
    for (const [glob, matches] of this.#globs) {
      if ((isNamed && !this.#unmatched.has(glob)) || !matches(entry)) continue;
      isNamed = true;
      this.#unmatched.delete(glob);
    }
    return isNamed;
  }
}

/** The file or symlink that has exactly this name. Of several, it is the last. */
export function fileNamed(archive: Archive, text: string): ZipEntry | undefined {
  const name = withSlashes(text);
  if (!('find' in archive) || name.endsWith('/')) return;
  const entry = archive.find(name) ?? archive.find(name.replace(/^\.\//, ''));
  return entry?.type === 'directory' ? undefined : entry;
}
