import type { ZipWarning } from '../warnings.js';

/** Tests names against all globs at once, and tells afterwards which globs matched none. */
export class GlobTally {
  readonly #matches: (name: string) => boolean;
  readonly #hits: string[] | undefined;

  /** Without `isCounting` nothing is kept, and no glob counts as unmatched. */
  constructor(
    private readonly globs: readonly string[],
    private readonly matcher: (globs: readonly string[]) => (name: string) => boolean,
    isCounting: boolean,
  ) {
    this.#matches = matcher(globs);
    this.#hits = isCounting ? [] : undefined;
  }

  /** Whether any of the globs matches. */
  test(name: string): boolean {
    const isHit = this.#matches(name);
    if (isHit && (this.globs.length > 1 || !this.#hits?.length)) this.#hits?.push(name);
    return isHit;
  }

  /** The globs that have matched none of the names tested. */
  unmatched(): string[] {
    return this.#hits ? this.#search(this.globs, this.#hits) : [];
  }

  /** By halves, since testing each of thousands of names against each hit would be quadratic. */
  #search(globs: readonly string[], hits: readonly string[]): string[] {
    if (globs.length <= 1) return hits.some(this.matcher(globs)) ? [] : [...globs];
    const own = hits.filter(this.matcher(globs));
    if (own.length === 0) return [...globs];
    const half = globs.length >> 1;
    return [...this.#search(globs.slice(0, half), own), ...this.#search(globs.slice(half), own)];
  }
}

/** Gives a `NO_MATCH` warning for each of an option's globs. */
export function warnOfUnmatched(
  option: string,
  globs: readonly string[],
  onWarning: ((warning: ZipWarning) => void) | undefined,
): void {
  for (const glob of globs)
    onWarning?.({
      code: 'NO_MATCH',
      message: `Nothing matches '${glob}' in ${option}`,
      unmatched: { option, glob },
    });
}
