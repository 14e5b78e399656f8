import { entryMatcher, type ZipEntry, type ZipReader, type ZipStreamReader } from '@zipwright/core';
import { Failure } from '../failure.js';

/** The failure for a glob or name that matches nothing. */
export function noMatch(globs: readonly string[]): Failure {
  const shallow = globs.find((glob) => /^\*[^*/]*$/.test(glob));
  return new Failure(
    `No entry matches ${globs.join(', ')}`,
    shallow
      ? `A * stays within one folder. To search them all, use '**/${shallow}'.`
      : 'To see the names, run: zipwright list ARCHIVE',
  );
}

/** The entries that the globs on the command line choose. No glob chooses all. */
export class Selection {
  readonly #matchesAny: (entry: ZipEntry) => boolean;
  readonly #unmatched: Map<string, (entry: ZipEntry) => boolean>;

  /** An argument that is an entry's name is taken as that, as `remove` takes it. A pipe cannot tell in time. */
  constructor(globs: readonly string[], archive: ZipReader | ZipStreamReader) {
    const isName = (glob: string): boolean =>
      /[*?[{]/.test(glob) && 'find' in archive && !!archive.find(glob);
    const patterns = globs.map((glob) => (isName(glob) ? glob.replace(/[*?[{\\]/g, '\\$&') : glob));
    this.#matchesAny = entryMatcher(globs.length ? patterns : undefined);
    this.#unmatched = new Map(globs.map((glob, index) => [glob, entryMatcher(patterns[index])]));
  }

  readonly has = (entry: ZipEntry): boolean => {
    if (!this.#matchesAny(entry)) return false;
    for (const [glob, matches] of this.#unmatched) if (matches(entry)) this.#unmatched.delete(glob);
    return true;
  };

  /** Fails if a glob has matched none of the entries that `has` has seen. */
  checkAllMatched(): void {
    if (this.#unmatched.size) throw noMatch([...this.#unmatched.keys()]);
  }
}
