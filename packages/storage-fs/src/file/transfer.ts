import { ZipError } from '@zipwright/core';
import type { Disk } from './disk.js';
import { hasCode } from './failures.js';

const CHUNK_SIZE = 1 << 20;
/** Node refuses a single transfer of 2 GiB. */
const MAX_TRANSFER = 1 << 30;

/** A range of an open file. */
export interface Extent {
  readonly fd: number;
  readonly start: number;
  readonly length: number;
}

/** Reads into a buffer of its own. The result is short only where the file ends. */
export async function readAt(disk: Disk, fd: number, position: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
  for (let filled = 0; filled < length; ) {
    const count = await disk.read(fd, bytes.subarray(filled, filled + MAX_TRANSFER), position + filled);
    // A copy, so that no uninitialised memory is handed out.
    if (count === 0) return bytes.slice(0, filled);
    filled += count;
  }
  return bytes;
}

export async function writeAt(disk: Disk, fd: number, position: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    const count = await disk.write(fd, bytes.subarray(done, done + MAX_TRANSFER), position + done);
    if (count === 0) throw new ZipError('IO_ERROR', 'The disk accepts no more data. Free some space.');
    done += count;
  }
}

/** Cuts `length` bytes into pieces of bounded size. */
export function* pieces(length: number): Generator<[offset: number, length: number]> {
  for (let at = 0; at < length; at += CHUNK_SIZE) yield [at, Math.min(CHUNK_SIZE, length - at)];
}

/** Streams a range that must be there in full. Offsets count from its start. */
export async function* chunksOf(disk: Disk, extent: Extent): AsyncGenerator<[offset: number, Uint8Array]> {
  for (const [at, length] of pieces(extent.length)) {
    const chunk = await readAt(disk, extent.fd, extent.start + at, length);
    if (chunk.length < length)
      throw new ZipError('SOURCE_CHANGED', 'The file shrank while it was being read.');
    yield [at, chunk];
  }
}

/** Runs a task on an open file, then closes it. */
export async function closing<T>(disk: Disk, fd: number, task: (fd: number) => Promise<T>): Promise<T> {
  try {
    return await task(fd);
  } finally {
    disk.close(fd);
  }
}

/** Makes a folder's names durable, where the platform and the folder's permissions allow it. */
export async function syncFolder(disk: Disk, folder: string): Promise<void> {
  try {
    await closing(disk, disk.open(folder, 'r'), (fd) => disk.sync(fd));
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EISDIR', 'EINVAL', 'ENOTSUP', 'ENOSYS')) throw error;
  }
}

/** Removes a file, or a folder of files, if it is there. */
export async function remove(disk: Disk, path: string): Promise<void> {
  const stats = disk.lstat(path);
  if (!stats) return;
  if (!stats.isDirectory()) return disk.unlink(path);
  for (const name of disk.list(path)) await disk.unlink(`${path}/${name}`);
  disk.rmdir(path);
}
