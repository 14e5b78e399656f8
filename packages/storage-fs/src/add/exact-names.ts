// As in an archive, a glob that is the name of something means that alone: `[id]` is then neither `i` nor `d`.
import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { entryMatcher, globMatcher, plainOptions, type Steps, type ZipView } from '@zipwright/core';
import { below, joinNames } from './names.js';
import type { AddPathOptions } from './options.js';
import { isAnchored, Selection, type Top, withoutAnchor } from './selection.js';

/** Whether there is something of this name. `escaped` is the glob that matches the name alone. */
type Has = (name: string, escaped: string) => Steps<boolean>;

/** A star always counts, or a stray file named `*.key` would get every key packed. */
function mayBeName(glob: string): boolean {
  return /[\\?[\]{}]/.test(glob) && !glob.includes('*');
}

/** The options with those globs escaped that are names. */
export function* withExactNames<Options extends AddPathOptions>(options: Options, has: Has): Steps<Options> {
  function* escapeNames(globs: AddPathOptions['include']): Steps<string[] | undefined> {
    const all = [globs ?? []].flat();
    for (const [at, glob] of all.entries()) {
      const escaped = glob.replace(/[\\?[\]{}]/g, '\\$&');
      if (mayBeName(glob) && (yield* has(glob, escaped))) all[at] = escaped;
    }
    return globs ? all : undefined;
  }
  const include = yield* escapeNames(options.include);
  return { ...plainOptions(options), include, exclude: yield* escapeNames(options.exclude) };
}

/** The walk itself reports a folder that cannot be read. */
function childrenOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Looks in a tree on disk, but not in what the other exclusions leave out. */
export function inTree(top: Top, options: AddPathOptions): Has {
  return function* (glob, escaped) {
    const name = withoutAnchor(glob);
    const inside = below(top.given, name);
    if ([name, inside].some((path) => path !== undefined && existsSync(join(top.path, path)))) return true;
    if (isAnchored(glob)) return false;
    const exclude = [options.exclude ?? []].flat().filter((other) => !mayBeName(other));
    const others = new Selection(top, {
      exclude,
      dotFiles: options.dotFiles,
      ignoreCase: options.ignoreCase,
    });
    const matches = globMatcher(escaped, { ignoreCase: options.ignoreCase });
    for (let folders = [''], folder = folders.pop(); folder !== undefined; folder = folders.pop()) {
      yield;
      options.signal?.throwIfAborted();
      for (const child of childrenOf(others.pathOf(folder))) {
        if (matches(child.isDirectory() ? `${child.name}/` : child.name)) return true;
        const path = joinNames(folder, child.name);
        if (child.isDirectory() && !others.excludes(others.outermost, path, true)) folders.push(path);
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
