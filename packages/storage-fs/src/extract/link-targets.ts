import { lstatSync, readlinkSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { ZipError } from '@zipwright/core';
import { hasCode } from '../file/failures.js';
import { windowsObjection } from './safe-names.js';

/** No system takes a longer target. */
export const LONGEST_TARGET = 4096;

/** More than any system follows, so a longer chain leads nowhere. */
const MOST_HOPS = 64;

function kindAt(path: string): 'folder' | 'link' | 'other' {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return stats?.isDirectory() ? 'folder' : stats?.isSymbolicLink() ? 'link' : 'other';
  } catch (error) {
    if (hasCode(error, 'ENOTDIR', 'ENAMETOOLONG')) return 'other';
    throw error;
  }
}

/**
 * Follows a target as the system would, and gives where it ends, or `undefined` if it may leave the root.
 * `..` is allowed only out of a real folder: anything else could be made to point elsewhere later.
 */
function follow(root: string, from: string, target: string, chain: { hops: number }): string | undefined {
  if (/^([\\/]|[a-z]:[\\/])|\0/i.test(target)) return undefined;
  let at: string | undefined = from;
  let solid = true;
  let exists = true;
  for (const segment of target.split(sep === '\\' ? /[\\/]/ : '/')) {
    if (segment === '' || segment === '.') continue;
    if (segment === '..') {
      if (!solid || at === root) return undefined;
      at = dirname(at);
      continue;
    }
    if (sep === '\\' && windowsObjection(segment)) return undefined;
    if (!exists) continue;
    const next = join(at, segment);
    const kind = kindAt(next);
    solid &&= kind === 'folder' && !segment.includes('\ufffd');
    exists = kind === 'folder' || (kind === 'link' && ++chain.hops <= MOST_HOPS);
    at = kind === 'link' && exists ? follow(root, at, readlinkSync(next), chain) : next;
    if (at === undefined) return undefined;
  }
  return at;
}

/** Throws `UNSAFE_NAME` unless a symlink at `path`, in a real folder, would stay inside the root. */
export function checkTarget(root: string, path: string, target: string, entry: string): void {
  if (target && follow(root, dirname(path), target, { hops: 0 }) !== undefined) return;
  const message = `The symlink to "${target}" may lead out of the destination, so it is not extracted`;
  throw new ZipError('UNSAFE_NAME', message, { entry, actual: target });
}
