// The two ways in which a file reaches the disk: whole, or as chunks. Every file is created exclusively, so none is ever written through a symlink or
// a hard link. Its mode is set then, which applies the umask, and is without setuid, setgid and sticky.

import type { ZipEntry } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Disk } from '../disk/disk.js';
import { byDescriptorOrPath } from '../disk/disk.js';
import { isRefusal } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { WriteBehind, writeAt } from '../disk/transfer.js';
import type { NewFile } from './destination.js';
import type { FileContent } from './file-content.js';

/** Fails with `EEXIST` when the path is taken. */
function createFile(path: string, mode: number): number {
  return fs.openSync(path, 'wx', mode & 0o777);
}

/** Gives `false` if the disk refuses. */
function setTimesOfOpen(fd: number, path: string, { mtime, atime = mtime }: ZipEntry): boolean {
  try {
    byDescriptorOrPath(
      () => fs.futimesSync(fd, atime, mtime),
      () => fs.lutimesSync(path, atime, mtime),
    );
    return true;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return false;
  }
}

/** Writes a whole file, or leaves none. It says whether the disk took the entry's times. */
export function writeWhole(path: string, bytes: Uint8Array, mode: number, entry: ZipEntry): boolean {
  const fd = createFile(path, mode);
  try {
    try {
      for (let done = 0; done < bytes.length; ) done += fs.writeSync(fd, bytes, done, bytes.length - done);
      return setTimesOfOpen(fd, path, entry);
    } finally {
      fs.closeSync(fd);
    }
  } catch (error) {
    try {
      fs.unlinkSync(path);
    } catch {
      // The first failure is the one to tell.
    }
    throw error;
  }
}

/**
 * Writes each chunk while the next is decoded, and says the same. `count` sees each first. After a failure the caller
 * finds what came so far.
 */
export function* writeChunks(
  disk: Disk,
  path: string,
  content: FileContent,
  { mode, entry }: NewFile,
  count: (bytes: number) => void,
): Steps<boolean> {
  const fd = createFile(path, mode);
  const writes = new WriteBehind(disk);
  function* write(position: number, chunk: Uint8Array): Steps {
    yield* writeAt(disk, fd, position, chunk);
    content.release(chunk);
  }
  try {
    for (
      let position = 0, chunk = yield* content.next();
      chunk;
      position += chunk.length, chunk = yield* content.next()
    ) {
      count(chunk.length);
      yield* writes.start(write(position, chunk));
      yield;
    }
    yield* writes.finish();
    return setTimesOfOpen(fd, path, entry);
  } finally {
    yield* writes.settle();
    fs.closeSync(fd);
  }
}
