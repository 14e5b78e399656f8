import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ZipError } from '@zipwright/core';
import type { Disk, Stats } from './disk.js';
import { hasCode } from './failures.js';

/** Where an archive really is, and the names of the files that work beside it. */
export interface Place {
  readonly disk: Disk;
  /** The archive, with all symlinks resolved. It need not exist. */
  readonly path: string;
  readonly folder: string;
  readonly journal: string;
  /** The folder in which writers announce themselves. */
  readonly markers: string;
  /** How the paths of the marker folder and of all temporary files start. */
  readonly prefix: string;
}

/** Leaves room for the longest suffix within the usual limit of 255 bytes. */
const MAX_STEM = 160;

/** 32-bit FNV-1a in hex. It only tells names apart, and spares loading node:crypto. */
export function shortHash(text: string): string {
  const hash = Buffer.from(text).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Pins a path to the current folder. `link/..` is left for the system to resolve, as other tools do. */
export function absolute(location: string | URL): string {
  const path = location instanceof URL ? fileURLToPath(location) : location;
  if (typeof path !== 'string' || path === '') throw new TypeError('Expected a path or a file: URL.');
  if (sep === '\\') return resolve(path);
  return isAbsolute(path) ? path : `${process.cwd()}/${path}`;
}

function realTarget(disk: Disk, path: string): string {
  try {
    return disk.realpath(path);
  } catch (error) {
    if (!hasCode(error, 'ENOENT') || dirname(path) === path) throw error;
  }
  const folder = realTarget(disk, dirname(path));
  const leaf = join(folder, basename(path));
  if (leaf === folder || basename(path) === '..' || !disk.lstat(leaf)?.isSymbolicLink()) return leaf;
  const target = disk.readlink(leaf);
  return realTarget(disk, isAbsolute(target) ? target : folder + sep + target);
}

/** Follows symlinks, dangling ones too, so that a commit replaces their target and never the link. */
export function locate(disk: Disk, given: string): Place {
  const path = realTarget(disk, given);
  const folder = dirname(path);
  const name = basename(path);
  const stem =
    Buffer.byteLength(name) <= MAX_STEM ? name : `${[...name].slice(0, 32).join('')}~${shortHash(name)}`;
  const prefix = join(folder, `.${stem}.zipwright-`);
  return {
    disk,
    path,
    folder,
    prefix,
    journal: join(folder, `${stem}.zipwright-journal`),
    markers: `${prefix}lock`,
  };
}

export function temporaryPath(place: Place, token: string): string {
  return `${place.prefix}${token}.tmp`;
}

export function checkRegular(path: string, stats: Stats): void {
  if (stats.isFile()) return;
  const kind = stats.isDirectory() ? 'a folder' : 'a link, pipe, socket or device';
  throw new ZipError('UNSUPPORTED_FILE', `${path} is ${kind}. An archive must be a regular file.`);
}

/** Describes the file that a write would replace, if there is one. */
export function existing(disk: Disk, path: string): Stats | undefined {
  const stats = disk.lstat(path);
  if (stats) checkRegular(path, stats);
  return stats;
}
