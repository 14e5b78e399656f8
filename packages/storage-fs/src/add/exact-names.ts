// As in an archive, a glob that is the name of something means that alone: `[id]` is then neither `i` nor `d`.
import type { Dirent } from 'node:fs';
import { entryMatcher, globMatcher, type ZipView } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { fs } from '../disk/fs.js';
import { below, joinNames } from './names.js';
import type { AddPathOptions } from './options.js';
import { isAnchored, Selection, type Top, withoutAnchor } from './selection.js';

/** Whether there is something of this name. `escaped` is the glob that matches the name alone. */
type Has = (name: string, escaped: string) => Steps<boolean>;

/** A star always counts, or a stray file named `*.key` would get every key packed. */
function mayBeName(glob: string): boolean {
  return /[\\?[\]{}]|[+@!]\(/.test(glob) && !glob.includes('*');
}

/** The options with those globs escaped that are names. */
export function* withExactNames<Options extends AddPathOptions>(options: Options, has: Has): Steps<Options> {
  function* escapeNames(globs: AddPathOptions['include']): Steps<string[] | undefined> {
    const all = [globs ?? []].flat();
    for (const [at, glob] of all.entries()) {
      const escaped = glob.replace(/[\\?[\]{}(]/g, '\\$&');
      if (mayBeName(glob) && (yield* has(glob, escaped))) all[at] = escaped;
    }
    return globs ? all : undefined;
  }
  const include = yield* escapeNames(options.include);
  return { ...options, include, exclude: yield* escapeNames(options.exclude) };
}

function childrenOf(folder: string): Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Whether something is there that a walk would take. The walk itself reports what cannot be read. */
function isAdmitted(selection: Selection, inside: string | undefined): boolean {
  try {
    if (inside === undefined) return false;
    return selection.admits(inside, fs.lstatSync(selection.pathOf(inside)).isDirectory());
  } catch {
    return false;
  }
}

/** Looks in a tree on disk. What the other rules leave out does not count, so a stray file there changes nothing. */
export function inTree(top: Top, options: AddPathOptions): Has {
  return function* (glob, escaped) {
    const exclude = [options.exclude ?? []].flat().filter((other) => !mayBeName(other));
    const others = new Selection(top, {
      exclude,
      dotFiles: options.dotFiles,
      ignoreCase: options.ignoreCase,
    });
    const counts = (inside: string | undefined): boolean => isAdmitted(others, inside);
    const name = withoutAnchor(glob);
    if (counts(below('', name)) || counts(below(top.given, name))) return true;
    if (isAnchored(glob)) return false;
    const matches = globMatcher(escaped, { ignoreCase: options.ignoreCase });
    for (let folders = [''], folder = folders.pop(); folder !== undefined; folder = folders.pop()) {
      yield;
      options.signal?.throwIfAborted();
      for (const child of childrenOf(others.pathOf(folder))) {
        const inside = joinNames(folder, child.name);
        if (matches(child.isDirectory() ? `${child.name}/` : child.name) && counts(inside)) return true;
        if (child.isDirectory() && counts(inside)) folders.push(inside);
      }
    }
    return false;
  };
}

/** Looks among the entries of archives. */
export function inArchives(archives: readonly ZipView[], { ignoreCase }: AddPathOptions): Has {
  return function* (glob, escaped) {
    yield;
    const matches = entryMatcher(isAnchored(glob) ? withoutAnchor(escaped) : `**/${escaped}`, { ignoreCase });
    return archives.some((archive) => !archive.entries(matches).next().done);
  };
}
