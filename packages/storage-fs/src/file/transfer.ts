import { ZipError } from '@zipwright/core';
import type { Disk } from './disk.js';
import { hasCode } from './failures.js';

const CHUNK_SIZE = 1 << 20;
/** Node refuses a single transfer of 2 GiB. */
const MAX_TRANSFER = 1 << 30;
const HUGE_READ = 1 << 23;

/** A range of an open file. */
export interface Extent {
  readonly fd: number;
  readonly start: number;
  readonly length: number;
}

/** Gives the count, which is short only where the file ends. */
export async function fillAt(disk: Disk, fd: number, position: number, bytes: Uint8Array): Promise<number> {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < bytes.length; filled += count) {
    count = await disk.read(fd, bytes.subarray(filled, filled + MAX_TRANSFER), position + filled);
  }
  return filled;
}

/** A huge read, such as a million entries' directory, is mostly page faults, which two threads share. */
async function fillHalves(disk: Disk, fd: number, position: number, bytes: Uint8Array): Promise<number> {
  const half = Math.floor(bytes.length / 2);
  const halves = [
    fillAt(disk, fd, position, bytes.subarray(0, half)),
    fillAt(disk, fd, position + half, bytes.subarray(half)),
  ];
  // Neither may outlast a failure of the other.
  await Promise.allSettled(halves);
  const [first, second] = await Promise.all(halves);
  return first < half ? first : first + second;
}

/** Reads into a buffer of its own. The result is short only where the file ends. */
export async function readAt(disk: Disk, fd: number, position: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
  const filled = await (length < HUGE_READ ? fillAt : fillHalves)(disk, fd, position, bytes);
  // A copy, so that no uninitialised memory is handed out.
  return filled < length ? bytes.slice(0, filled) : bytes;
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
