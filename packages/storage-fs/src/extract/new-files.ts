// Every file is created exclusively, so none is ever written through a symlink or a hard link. Its
// mode is set then, which applies the umask, and is without setuid, setgid and sticky.

import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { runStepsSync, type Steps, wait, type ZipEntry } from '@zipwright/core';
import { blockingDisk, byDescriptorOrPath, type Disk } from '../disk/disk.js';
import { hasCode, isRefusal, type Refused } from '../disk/failures.js';
import { patiently, unlink } from '../disk/patience.js';
import { WriteBehind, writeAt } from '../disk/transfer.js';
import { type Awaitable, attempt } from '../steps.js';
import type { Buffers } from './buffers.js';
import { createWhole } from './whole-files.js';

/** Gives the next piece of some content, or `undefined` at its end. */
export type NextChunk = () => Steps<Uint8Array | undefined>;

/** What a new file gets besides its content. */
export interface Finish {
  readonly entry: ZipEntry;
  readonly mode: number;
  readonly refused: Refused;
}

/** A name beside `path` that does not grow with it, as that may be as long as the disk allows. */
export function temporaryBeside(path: string): string {
  return join(dirname(path), `.zipwright-${Math.random().toString(36).slice(2)}.part`);
}

/** The permission bits that the umask lets through. Asking the process would briefly set it for all threads. */
export function permittedMode(freePath: string): number {
  const fd = fs.openSync(freePath, 'wx', 0o777);
  try {
    return fs.fstatSync(fd).mode & 0o777;
  } finally {
    fs.closeSync(fd);
    runStepsSync(unlink(blockingDisk, freePath));
  }
}

/** Sets a time or a mode, on a disk that allows that. */
export function unlessRefused(refused: Refused, what: 'time' | 'mode', path: string, set: () => void): void {
  try {
    set();
  } catch (error) {
    if (!isRefusal(error)) throw error;
    refused(`set the ${what} of ${path}`);
  }
}

export function setTimes(path: string, { atime, mtime }: ZipEntry, refused: Refused): void {
  unlessRefused(refused, 'time', path, () => fs.lutimesSync(path, atime ?? mtime, mtime));
}

function setTimesOfOpen(fd: number, path: string, { entry, refused }: Finish): void {
  const { mtime, atime = mtime } = entry;
  unlessRefused(refused, 'time', entry.name, () =>
    byDescriptorOrPath(
      () => fs.futimesSync(fd, atime, mtime),
      () => fs.lutimesSync(path, atime, mtime),
    ),
  );
}

export function writeWhole(path: string, bytes: Uint8Array, finish: Finish): void {
  createWhole(path, bytes, finish.mode, (fd) => setTimesOfOpen(fd, path, finish));
}

/** Writes each chunk while the next is decoded. After a failure the caller finds what came so far. */
export function* writeChunks(
  disk: Disk,
  path: string,
  next: NextChunk,
  finish: Finish,
  buffers: Buffers,
): Steps {
  const fd = fs.openSync(path, 'wx', finish.mode & 0o777);
  const writes = new WriteBehind(disk);
  function* write(position: number, chunk: Uint8Array): Steps {
    yield* writeAt(disk, fd, position, chunk);
    buffers.release(chunk);
  }
  try {
    for (let position = 0, chunk = yield* next(); chunk; position += chunk.length, chunk = yield* next()) {
      yield* writes.start(write(position, chunk));
      yield;
    }
    yield* writes.finish();
    setTimesOfOpen(fd, path, finish);
  } finally {
    yield* writes.settle();
    fs.closeSync(fd);
  }
}

/**
 * Windows does not rename over a read-only file, nor over a link to a folder. So such a thing is moved
 * away first, and comes back if the new one cannot take its place.
 */
function* renamePast(disk: Disk, temporary: string, path: string): Steps {
  const aside = temporaryBeside(path);
  yield disk.rename(path, aside);
  try {
    yield disk.rename(temporary, path);
  } catch (error) {
    yield* patiently(disk, () => wait(disk.rename(aside, path)));
    throw error;
  }
  yield* attempt(() => unlink(disk, aside));
}

function isStubborn(path: string): boolean {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  return !!stats && (stats.isSymbolicLink() || (stats.isFile() && !(stats.mode & 0o200)));
}

/** Puts a finished file in the place of `path`. Freeing a large old file takes long, so that is asynchronous. */
export function replaceWith(disk: Disk, temporary: string, path: string, isLarge: boolean): Steps {
  const rename = (): Awaitable<void> => (isLarge ? disk : blockingDisk).rename(temporary, path);
  return patiently(disk, function* () {
    try {
      yield* wait(rename());
    } catch (error) {
      if (!hasCode(error, 'EPERM', 'EACCES') || !isStubborn(path)) throw error;
      yield* renamePast(disk, temporary, path);
    }
  });
}

/** Gives a finished file a name that was free, and says whether it still was. */
export function moveToFree(disk: Disk, temporary: string, path: string): Steps<boolean> {
  // Nothing may come between looking and renaming.
  const move = (): boolean => {
    if (fs.lstatSync(path, { throwIfNoEntry: false })) return false;
    fs.renameSync(temporary, path);
    return true;
  };
  return patiently(disk, () => wait(move()));
}
