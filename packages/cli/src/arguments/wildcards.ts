// Finds the files that a glob stands for. Windows shells leave that to each program, and all shells do for a quoted one.
import { lstatSync, readdirSync } from 'node:fs';
import { join, parse, resolve, sep } from 'node:path';
import { globMatcher } from '@zipwright/core';
import { withSlashes } from './globs.js';

const IS_WINDOWS = sep === '\\';
const WILDCARD = IS_WINDOWS ? /[*?]/ : /[*?[{]/;

/** A symlink counts even if it leads nowhere. */
export function exists(path: string): boolean {
  try {
    return !!lstatSync(path);
  } catch {
    return false;
  }
}

/** A pattern that leads through a file, or through a folder that is not there, has no match. */
function namesIn(folder: string, foldersOnly = false): string[] {
  try {
    const children = readdirSync(folder, { withFileTypes: true });
    return children.flatMap((child) => (!foldersOnly || child.isDirectory() ? child.name : [])).sort();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(`${(error as NodeJS.ErrnoException).code}`)) return [];
    throw error;
  }
}

/** A test of names, by the rules of this system's shells. */
function segmentMatcher(segment: string): (name: string) => boolean {
  // On Windows brackets are ordinary, case does not count, and `*.*` needs no dot.
  if (IS_WINDOWS) {
    const matches = globMatcher(segment === '*.*' ? '*' : segment.toLowerCase().replace(/[[{]/g, '\\$&'));
    return (name) => matches(name.toLowerCase());
  }
  const matches = globMatcher(segment);
  return (name) => name === segment || (matches(name) && (segment.startsWith('.') || !name.startsWith('.')));
}

function matchesBelow(base: string, path: string, segments: readonly string[]): string[] {
  const [segment, ...rest] = segments;
  const full = resolve(base, path);
  if (segment === undefined) return exists(full) ? [path] : [];
  if (!WILDCARD.test(segment)) return matchesBelow(base, join(path, segment), rest);
  if (segment === '**' && rest.length) {
    const deeper = namesIn(full, true).flatMap((name) => matchesBelow(base, join(path, name), segments));
    return [...matchesBelow(base, path, rest), ...deeper];
  }
  return namesIn(full)
    .filter(segmentMatcher(segment))
    .flatMap((name) => matchesBelow(base, join(path, name), rest));
}

/** The paths that a glob matches, in order and relative to `base`. Anything but a glob matches none. */
export function matchingPaths(glob: string, base = '.'): string[] {
  // The root may hold a question mark, as in \\?\C:\, and so may a URL.
  const { root } = parse(glob);
  const below = glob.slice(root.length);
  if (!WILDCARD.test(below) || below.includes('://')) return [];
  return matchesBelow(base, root, withSlashes(below).split('/').filter(Boolean));
}

/** Does on Windows what the shell has done elsewhere. An argument without a match stays, to be reported. */
export function expandWildcards(paths: readonly string[], base = '.'): string[] {
  return paths.flatMap((path) => {
    const matches = IS_WINDOWS ? matchingPaths(path, base) : [];
    return matches.length ? matches : path;
  });
}
