// Every file is created exclusively, so none is ever written through a symlink or a hard link. Its
// mode is set then, which applies the umask, and is without setuid, setgid and sticky.
import { closeSync, fstatSync, futimesSync, openSync, renameSync, unlinkSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ZipEntry } from '@zipwright/core';
import { nodeDisk } from '../file/disk.js';
import { attempt } from '../file/failures.js';
import { writeAt } from '../file/transfer.js';

/** A name beside `path` that does not grow with it, as that may be as long as the disk allows. */
export function temporaryBeside(path: string): string {
  return join(dirname(path), `.zipwright-${Math.random().toString(36).slice(2)}.part`);
}

/** The permission bits that the umask lets through. Asking the process would briefly set it for all threads. */
export function permittedMode(freePath: string): number {
  const fd = openSync(freePath, 'wx', 0o777);
  try {
    return fstatSync(fd).mode & 0o777;
  } finally {
    closeSync(fd);
    unlinkSync(freePath);
  }
}

function setTimes(fd: number, { atime, mtime }: ZipEntry): void {
  futimesSync(fd, atime ?? mtime, mtime);
}

/** Runs a step, and removes a file if that fails. */
function orRemove(path: string, step: () => void): void {
  try {
    step();
  } catch (error) {
    void attempt(() => unlinkSync(path));
    throw error;
  }
}

/** Writes a whole file, or leaves none. It fails with `EEXIST` when the path is taken. */
export function writeWhole(path: string, bytes: Uint8Array, mode: number, entry: ZipEntry): void {
  const fd = openSync(path, 'wx', mode & 0o777);
  orRemove(path, () => {
    try {
      for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done, bytes.length - done);
      setTimes(fd, entry);
    } finally {
      closeSync(fd);
    }
  });
}

/** Makes something under a temporary name, and then puts it in the place of `path` in one step. */
export function replaceWith(path: string, make: (temporary: string) => void): void {
  const temporary = temporaryBeside(path);
  make(temporary);
  orRemove(temporary, () => renameSync(temporary, path));
}

/** Writes each chunk while the next is decoded. After a failure the caller finds what came so far. */
export async function writeChunks(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  mode: number,
  entry: ZipEntry,
): Promise<void> {
  const fd = openSync(path, 'wx', mode & 0o777);
  let writing = Promise.resolve();
  let position = 0;
  try {
    for await (const chunk of chunks) {
      await writing;
      writing = writeAt(nodeDisk, fd, position, chunk);
      writing.catch(() => {});
      position += chunk.length;
    }
    await writing;
    setTimes(fd, entry);
  } finally {
    await attempt(() => writing);
    closeSync(fd);
  }
}
