// Windows shells pass `*.txt` on as it is, and leave it to each program to find the files.
import { lstatSync, readdirSync } from 'node:fs';
import { join, parse, resolve, sep } from 'node:path';
import { globMatcher } from '@zipwright/core';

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

function matchesBelow(base: string, path: string, segments: readonly string[]): string[] {
  const [segment, ...rest] = segments;
  const full = resolve(base, path);
  if (segment === undefined) return lstatSync(full, { throwIfNoEntry: false }) ? [path] : [];
  if (!/[*?]/.test(segment)) return matchesBelow(base, join(path, segment), rest);
  if (segment === '**' && rest.length) {
    const deeper = namesIn(full, true).flatMap((name) => matchesBelow(base, join(path, name), segments));
    return [...matchesBelow(base, path, rest), ...deeper];
  }
  // As everywhere on Windows, brackets are ordinary, case does not count, and `*.*` needs no dot.
  const matches = globMatcher(segment === '*.*' ? '*' : segment.toLowerCase().replace(/[[{]/g, '\\$&'));
  return namesIn(full)
    .filter((name) => matches(name.toLowerCase()))
    .flatMap((name) => matchesBelow(base, join(path, name), rest));
}

/** The paths that each argument stands for, relative to `base`. One without a match stays, to be reported. */
export function expandWildcards(paths: readonly string[], base = '.'): string[] {
  if (sep !== '\\') return [...paths];
  return paths.flatMap((path) => {
    // The root may hold a question mark, as in \\?\C:\, and so may a URL.
    const { root } = parse(path);
    const below = path.slice(root.length);
    if (!/[*?]/.test(below) || below.includes('://')) return path;
    const matches = matchesBelow(base, root, below.split(/[\\/]/).filter(Boolean));
    return matches.length ? matches : path;
  });
}
