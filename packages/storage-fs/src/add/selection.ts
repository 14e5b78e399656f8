// Decides by names alone which parts of a tree are wanted. `inside` is always a path below the tree's top,
// with `/` separators, and the empty string for the top itself.
import { basename, sep } from 'node:path';
import { globMatcher } from '@zipwright/core';
import { GlobTally } from '@zipwright/core/plugin';
import { inFolder } from '../disk/paths.js';
import type { GitRules } from './gitignore.js';
import { joinNames, keyOf } from './names.js';
import type { AddPathOptions } from './options.js';

/** What holds inside one folder. */
export interface Scope {
  /** Whether `include` has matched the folder or one above it, or there is no `include`. */
  readonly included: boolean;
  readonly git: GitRules | undefined;
}

/** Where a tree starts. */
export interface Top {
  /** Its path as the caller gave it, in the form of a name. */
  readonly given: string;
  /** Whether only what is in it is added. The rules then spare the top itself. */
  readonly isContents: boolean;
  readonly path: string;
  readonly git?: GitRules;
}

/** A folder's `inside` is followed by a slash. */
type PathMatcher = (inside: string) => boolean;

function lastSegment(name: string): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

/** A glob without a slash holds at any depth. */
export function isAnchored(glob: string): boolean {
  return /\/[^/]/.test(glob);
}

export function withoutAnchor(glob: string): string {
  return glob.replace(/^\.?\//, '');
}

function pathMatcher(all: readonly string[], top: Top, ignoreCase: boolean | undefined): PathMatcher {
  const options = { ignoreCase, groups: true, wholeName: true };
  const matchesSegment = globMatcher(
    all.filter((glob) => !isAnchored(glob)),
    options,
  );
  const anchored = all.filter(isAnchored).map(withoutAnchor);
  const matchesPath = globMatcher(anchored, options);
  return (marked) => {
    const isFolder = marked.endsWith('/');
    const inside = isFolder ? marked.slice(0, -1) : marked;
    const given = joinNames(top.given, inside);
    if (!given || (!inside && top.isContents)) return false;
    const end = isFolder ? '/' : '';
    if (matchesSegment(lastSegment(given) + end)) return true;
    return anchored.length > 0 && (matchesPath(given + end) || (!!inside && matchesPath(inside + end)));
  };
}

export class Selection {
  /** The scope in which the top lies. */
  readonly outermost: Scope;
  readonly #include: GlobTally | undefined;
  readonly #exclude: GlobTally | undefined;
  /** For `admits`. A folder that is not entered has no scope. */
  readonly #scopes = new Map<string, Scope | undefined>();

  constructor(
    readonly top: Top,
    private readonly options: AddPathOptions,
  ) {
    [this.#include, this.#exclude] = [options.include, options.exclude].map((given) => {
      const globs = [given ?? []].flat();
      if (globs.length === 0) return undefined;
      return new GlobTally(globs, (some) => pathMatcher(some, top, options.ignoreCase), !!options.onWarning);
    });
    this.outermost = { included: !this.#include, git: top.git };
  }

  /** Whether something is left out whatever its type, which can be told without looking at it. */
  excludesAny(inside: string): boolean {
    if (this.options.dotFiles === false && lastSegment(inside).startsWith('.')) return true;
    return !!this.#exclude?.test(inside);
  }

  /** The rest of the rules that leave something out. */
  excludesTyped({ git }: Scope, inside: string, isFolder: boolean, rawName?: Buffer): boolean {
    if (isFolder && this.#exclude?.test(`${inside}/`)) return true;
    return !!inside && !!git?.ignores(rawName ?? lastSegment(inside), isFolder);
  }

  includes({ included }: Scope, inside: string, isFolder: boolean): boolean {
    // Asked first, since a glob has matched even inside a folder that another one includes.
    return this.#include?.test(isFolder ? `${inside}/` : inside) || included;
  }

  /** The globs of an option that have matched nothing so far. */
  unmatched(option: 'include' | 'exclude'): string[] {
    return (option === 'include' ? this.#include : this.#exclude)?.unmatched() ?? [];
  }

  /** The scope inside a folder that lies at `location`, or `undefined` if folders are not entered. */
  enter(scope: Scope, inside: string, location?: string | Buffer, rawName?: Buffer): Scope | undefined {
    if (this.options.recursive === false && (inside || !this.top.isContents)) return undefined;
    return {
      included: this.includes(scope, inside, true),
      git: scope.git?.enter(
        rawName ?? (lastSegment(inside) || basename(this.top.path)),
        location ?? this.pathOf(inside),
      ),
    };
  }

  pathOf(inside: string): string {
    return inside ? inFolder(this.top.path, inside.replaceAll('/', sep)) : this.top.path;
  }

  /** Whether a walk would take something of this name, if it were there. */
  admits(inside: string, isFolder: boolean): boolean {
    const scope = this.#scopeAround(inside);
    return !!scope && !this.#excludes(scope, inside, isFolder) && this.includes(scope, inside, isFolder);
  }

  /** Whether a walk would look into a folder of this name. */
  enters(inside: string): boolean {
    return !!this.#scopeAround(`${inside}/.`);
  }

  #excludes(scope: Scope, inside: string, isFolder: boolean): boolean {
    return this.excludesAny(inside) || this.excludesTyped(scope, inside, isFolder);
  }

  #scopeAround(inside: string): Scope | undefined {
    if (!inside) return this.outermost;
    const folder = inside.slice(0, Math.max(inside.lastIndexOf('/'), 0));
    const key = keyOf(folder);
    if (!this.#scopes.has(key)) {
      const outer = this.#scopeAround(folder);
      const isOpen = outer && !this.#excludes(outer, folder, true);
      this.#scopes.set(key, isOpen ? this.enter(outer, folder) : undefined);
    }
    return this.#scopes.get(key);
  }
}
