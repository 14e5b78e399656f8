import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { ZipError } from '@zipwright/core';
import { type Steps, wait } from '@zipwright/core/plugin';
import type { Disk, Stats } from '../disk/disk.js';
import { hasCode, isRefusal, type Refused } from '../disk/failures.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { unlink } from '../disk/patience.js';
import { closing } from '../disk/transfer.js';

/** Where an archive really is, and the names of the files that work beside it. */
export interface Place {
  readonly disk: Disk;
  /** The archive, with all symlinks resolved. It need not exist. */
  readonly path: string;
  /** The same as the caller spelled it. */
  readonly given: string;
  readonly folder: string;
  readonly journal: string;
  /** The folder in which writers announce themselves. */
  readonly markers: string;
  /** How the paths of the marker folder and of all temporary files start. */
  readonly prefix: string;
  readonly refused: Refused;
}

/** Leaves room for the longest suffix within the usual limit of 255 bytes. */
const MAX_STEM = 160;

/** 32-bit FNV-1a in hex. It only tells names apart, and spares loading node:crypto. */
export function shortHash(text: string): string {
  const hash = Buffer.from(text).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);
  return (hash >>> 0).toString(16).padStart(8, '0');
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

/**
 * Windows finds a real path by opening the file and asking for its name. If a rival's commit moves the
 * file at that moment, the answer is the name that it was moved to.
 */
function steadyTarget(disk: Disk, given: string): string {
  const isMoved = (path: string): boolean =>
    basename(path) !== basename(given) && /\.zipwright-.*\.(old|link|tmp)$|\\\$Deleted\\/.test(path);
  let path = realTarget(disk, given);
  for (let tries = 0; tries < 10 && isMoved(path); tries++) path = realTarget(disk, given);
  return path;
}

/** Follows symlinks, dangling ones too, so that a commit replaces their target and never the link. */
export function locate(disk: Disk, given: string, refused: Refused = () => {}): Place {
  const path = steadyTarget(disk, given);
  const folder = dirname(path);
  const name = basename(path);
  const stem =
    Buffer.byteLength(name) <= MAX_STEM ? name : `${[...name].slice(0, 32).join('')}~${shortHash(name)}`;
  const prefix = join(folder, `.${stem}.zipwright-`);
  const journal = join(folder, `${stem}.zipwright-journal`);
  return { disk, path, given, folder, prefix, journal, markers: `${prefix}lock`, refused };
}

/** The temporary files of one writer. */
export interface WorkPaths {
  /** The new archive or journal, or the folder of a new set's volumes. */
  readonly draft: string;
  /** The old archive, while it makes way for the new one. */
  readonly aside: string;
  /** A second name of the old archive. */
  readonly link: string;
}

export function workPaths({ prefix }: Place, token: string): WorkPaths {
  return { draft: `${prefix}${token}.tmp`, aside: `${prefix}${token}.old`, link: `${prefix}${token}.link` };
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

/** On Windows, a removed file keeps its name while anyone has it open, and a look at it fails with EPERM. */
export function lookAtWorkFile(disk: Disk, path: string): Stats | undefined {
  try {
    return disk.lstat(path);
  } catch (error) {
    if (!hasCode(error, 'EPERM')) throw error;
    return undefined;
  }
}

/** Removes a file, or a folder of files, if it is there. */
export function* removeWorkFile(disk: Disk, path: string): Steps {
  const stats = lookAtWorkFile(disk, path);
  if (!stats) return;
  if (!stats.isDirectory()) return yield* unlink(disk, path);
  for (const name of disk.list(path)) yield* removeWorkFile(disk, join(path, name));
  disk.rmdir(path);
}

/** Makes a file's content durable, on a disk that offers that. */
export function* syncFile(
  { disk, path, refused }: Pick<Place, 'disk' | 'path' | 'refused'>,
  fd: number,
): Steps {
  try {
    yield disk.sync(fd);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    refused(`sync ${path}, so a power cut could damage it`);
  }
}

/** Makes a folder's names durable, on a disk that offers that. */
export function* syncFolder({ disk, refused }: Pick<Place, 'disk' | 'refused'>, folder: string): Steps {
  try {
    // Windows syncs only what is open for writing, and no other system opens a folder that way.
    yield* closing(disk, disk.open(folder, IS_WINDOWS ? 'r+' : 'r'), (fd) => wait(disk.sync(fd)));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    refused(`sync the folder ${folder}, so a power cut could undo or damage this write`);
  }
}
