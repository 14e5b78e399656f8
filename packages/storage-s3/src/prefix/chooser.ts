// Chooses among keys by `include` and `exclude`, as a walk through a folder of the same tree would.
import { globMatcher, type ZipWarning } from '@zipwright/core';
import { GlobTally, warnOfUnmatched } from '@zipwright/core/plugin';
import type { ChoosingOptions } from './options.js';

/** Tests one path below the prefix, by itself. That of a folder ends in a slash. */
type Matcher = (path: string) => boolean;

/** The folders on the way to a path, and then the path. */
function stepsTo(path: string): string[] {
  let way = '';
  return path.split(/(?<=\/)/).map((segment) => (way += segment));
}

/** A glob without a slash never sees the prefix. One with a slash may start there, or below it. */
function matcherOf(globs: readonly string[], prefix: string, ignoreCase: boolean | undefined): Matcher {
  const options = { ignoreCase, groups: true, wholeName: true };
  const paths = globs.filter((glob) => /\/[^/]/.test(glob));
  const isName = globMatcher(
    globs.filter((glob) => !/\/[^/]/.test(glob)),
    options,
  );
  const isPath = globMatcher(
    paths.map((glob) => glob.replace(/^\.?\//, '')),
    options,
  );
  return (path) =>
    isName(path.slice(path.lastIndexOf('/', path.length - 2) + 1)) || isPath(path) || isPath(prefix + path);
}

/** A glob that is the name of something means that alone. A star always counts. */
function mayBeName(glob: string): boolean {
  return /[\\?[\]{}]|[+@!]\(/.test(glob) && !glob.includes('*');
}

/** Whether the meaning of a glob depends on what is there. */
export function needsAllPaths({ include, exclude }: ChoosingOptions): boolean {
  return [include ?? [], exclude ?? []].flat().some(mayBeName);
}

export class Chooser {
  readonly #include: GlobTally | undefined;
  readonly #exclude: GlobTally | undefined;
  readonly #onWarning: ((warning: ZipWarning) => void) | undefined;

  /** `paths` are all below the prefix, if {@link needsAllPaths} says so. */
  constructor(
    prefix: string,
    paths: readonly string[],
    options: ChoosingOptions & { readonly onWarning?: (warning: ZipWarning) => void },
  ) {
    const matcher = (globs: readonly string[]): Matcher => matcherOf(globs, prefix, options.ignoreCase);
    const isExcluded = matcher([options.exclude ?? []].flat().filter((glob) => !mayBeName(glob)));
    const exact = (glob: string): string => {
      if (!mayBeName(glob)) return glob;
      const escaped = glob.replace(/[\\?[\]{}(]/g, '\\$&');
      const matches = matcher([escaped]);
      const isThere = (path: string): boolean =>
        stepsTo(path).some(matches) && !stepsTo(path).some(isExcluded);
      return paths.some(isThere) ? escaped : glob;
    };
    this.#onWarning = options.onWarning;
    [this.#include, this.#exclude] = [options.include, options.exclude].map((given) => {
      const globs = [given ?? []].flat().map(exact);
      return globs.length > 0 ? new GlobTally(globs, matcher, !!options.onWarning) : undefined;
    });
  }

  has(path: string): boolean {
    let isIncluded = !this.#include;
    for (const step of stepsTo(path)) {
      if (this.#exclude?.test(step)) return false;
      if (this.#include?.test(step)) isIncluded = true;
    }
    return isIncluded;
  }

  /** Warns of the globs that have matched nothing. */
  finish(): void {
    warnOfUnmatched('include', this.#include?.unmatched() ?? [], this.#onWarning);
    warnOfUnmatched('exclude', this.#exclude?.unmatched() ?? [], this.#onWarning);
  }
}
