import { dirname, join } from 'node:path';
import { ZipError } from '@zipwright/core';
import { IS_WINDOWS, inFolder } from '../disk/paths.js';
import type { Look } from './destination.js';
import type { Spot } from './folders.js';
import { windowsObjection } from './names.js';

/** No system takes a longer target. */
export const LONGEST_TARGET = 4096;

/** More than any system follows, so a longer chain leads nowhere. */
const MOST_HOPS = 64;

/** Follows a target as the system would. */
class Trail {
  #hops = 0;

  constructor(
    private readonly fence: string,
    private readonly look: Look,
  ) {}

  /** A link on disk may name the destination in full, as a junction must. */
  followOnDisk(from: string, target: string): string | undefined {
    const inside = inFolder(this.fence, '');
    if (inFolder(target, '').startsWith(inside)) return this.follow(this.fence, target.slice(inside.length));
    return this.follow(from, target);
  }

  /**
   * Gives where a target ends, or `undefined` if it may leave the fence. `..` is allowed only out of a real
   * folder: anything else could be made to point elsewhere later.
   */
  follow(from: string, target: string): string | undefined {
    if (/^([\\/]|[a-z]:[\\/])/i.test(target)) return undefined;
    let at: string | undefined = from;
    let solid = true;
    let exists = true;
    for (const segment of target.split(IS_WINDOWS ? /[\\/]/ : '/')) {
      if (segment === '' || segment === '.') continue;
      if (segment === '..') {
        if (!solid || at === this.fence) return undefined;
        at = dirname(at);
        continue;
      }
      if (IS_WINDOWS && windowsObjection(segment)) return undefined;
      if (!exists) continue;
      const next = join(at, segment);
      const found = this.look(next);
      const link = typeof found === 'object' && ++this.#hops <= MOST_HOPS ? found : undefined;
      solid &&= found === 'folder' && !segment.includes('\ufffd');
      exists = found === 'folder' || !!link;
      at = link ? this.followOnDisk(at, link.target) : next;
      if (at === undefined) return undefined;
    }
    return at;
  }
}

function outward(target: string, entry: string): ZipError {
  const message = `The symlink to "${target}" may lead out of the destination, so it is not extracted`;
  const remedy = { kind: 'symlinks', advice: "Set symlinks to 'any', 'skip' or 'text'." };
  return new ZipError('UNSAFE_NAME', message, { entry, actual: target, remedy });
}

export function impossibleTarget(entry: string): ZipError {
  const remedy = { kind: 'noSymlinks', advice: "Set symlinks to 'skip' or 'text'." };
  return new ZipError('UNSAFE_NAME', 'No symlink can have this target, so it is not extracted', {
    entry,
    remedy,
  });
}

/** Throws `UNSAFE_NAME` unless a symlink can have this target and, without `anywhere`, stays inside. */
export function checkTarget(
  { folder }: Spot,
  target: string,
  entry: string,
  anywhere: boolean,
  look: Look,
): void {
  if (!target || target.includes('\0')) throw impossibleTarget(entry);
  if (anywhere || new Trail(folder.fence, look).follow(folder.path, target) !== undefined) return;
  throw outward(target, entry);
}

/** The same for a link that has been made. */
export function checkMade({ path, folder }: Spot, entry: string, look: Look): void {
  const found = look(path);
  if (typeof found !== 'object') return;
  if (new Trail(folder.fence, look).followOnDisk(folder.path, found.target) !== undefined) return;
  throw outward(found.target, entry);
}
