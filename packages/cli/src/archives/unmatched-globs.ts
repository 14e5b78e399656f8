// Tells of the globs in flags that matched no file. The library's own warnings speak of its options.
import type { ZipWarning } from '@zipwright/core';
import { fileGlobs } from '../arguments/globs.js';
import type { Session } from '../session.js';

export class UnmatchedGlobs {
  readonly #unmatched = new Set<string>();

  constructor(private readonly session: Session) {}

  /** Passes all other warnings on. */
  readonly onWarning = (warning: ZipWarning): void => {
    if (warning.unmatched) this.#unmatched.add(`${warning.unmatched.option} ${warning.unmatched.glob}`);
    else this.session.onWarning(warning);
  };

  /** `exclude` leaves out the globs of --exclude that are known to have matched elsewhere. */
  report(exclude: readonly string[] | undefined = this.session.flags.exclude): void {
    const { include, store, mode, directory } = this.session.flags;
    const flags = [
      ['--include', 'include', include],
      ['--exclude', 'exclude', exclude],
      ['--store', 'entryOptions', store],
      ['--mode', 'entryOptions', mode?.map(({ glob }) => glob)],
    ] as const;
    for (const [flag, option, globs = []] of flags) {
      for (const glob of globs) {
        // A glob that is written as a path has several spellings, of which one is enough.
        if (fileGlobs([glob], directory)?.every((spelling) => this.#unmatched.has(`${option} ${spelling}`)))
          this.session.warn(`Nothing matches ${flag} ${glob}`);
      }
    }
  }
}
