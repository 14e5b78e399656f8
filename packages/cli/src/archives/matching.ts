// A glob in the archive's place, which `extract`, `list` and `test` take for each archive that matches.
import { matchingPaths } from '../arguments/wildcards.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { JsonArray } from '../terminal/json-array.js';
import { isObject, isUrl, statOf } from './location.js';
import { noMatch, reportUnmatched, type Selection, type Unmatched, unmatchedInBoth } from './selection.js';

/** Nothing for a URL, or for the name of a file, even if that has brackets. */
function archivesMatching(given: string): string[] {
  if (!/[*?[{]/.test(given) || isUrl(given) || isObject(given) || statOf(given)) return [];
  // A pipe would wait for a writer, and the later volumes of a set are no archives of their own.
  const files = matchingPaths(given).filter((path) => statOf(path)?.isFile() ?? true);
  const opener = (path: string): string => path.replace(/\.z\d{2,}$/, '.zip').replace(/\.\d{3}$/, '.001');
  const all = new Set(files);
  const paths = files.filter((path) => opener(path) === path || !all.has(opener(path)));
  // With brackets alone it may still name a set of pieces, which only its storage can tell.
  if (paths.length === 0 && /[*?]/.test(given)) throw new Failure(`No archive matches ${given}`);
  return paths;
}

/** The one archive that was named, or all that a glob matches. */
export class MatchingArchives {
  readonly #matches: string[];
  readonly #json: JsonArray;
  /** The globs for entries that have matched in no archive so far. It is absent until one has been searched. */
  #unmatched: Unmatched | undefined;
  #current: string | undefined;

  constructor(
    private readonly session: Session,
    private readonly given: string,
    private readonly failureFor: (unmatched: string[]) => Failure = noMatch,
  ) {
    this.#matches = archivesMatching(given);
    this.#json = new JsonArray(session.output);
    if (this.#matches.length > 1 && session.flags.overlay)
      throw new UsageError(`--overlay lies over one archive, and ${given} matches several`);
  }

  /** Whether the output must say which archive it is about. */
  get isGlob(): boolean {
    return this.#matches.length > 0;
  }

  /** Under a glob, one archive's failure is reported, and the next has its turn. */
  async visit(work: (location: string) => Promise<void>): Promise<void> {
    try {
      if (!this.isGlob) await work(this.given);
      else if (this.session.flags.json) this.#json.start();
      for (const location of this.#matches) {
        this.#current = location;
        await this.session.runPart(location, () => work(location));
      }
    } finally {
      await this.#json.end();
    }
    if (this.#unmatched) reportUnmatched(this.session, this.#unmatched, this.failureFor);
  }

  /** Adds to the one array that holds the records of all archives. */
  printJson<T>(items: Iterable<T> | AsyncIterable<T>, record: (item: T) => object): Promise<void> {
    return this.#json.add(items, (item) => ({ archive: this.#current, ...record(item) }));
  }

  /** Each name or glob for entries must match in some archive, but need not in all. */
  checkAllMatched({ unmatched }: Selection): void {
    if (!this.isGlob && unmatched.globs.length) throw this.failureFor(unmatched.globs);
    this.#unmatched = unmatchedInBoth(this.#unmatched, unmatched);
  }
}
