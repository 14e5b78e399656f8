import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { type Source, ZipError } from '@zipwright/core';
import { nodeDisk } from '../file/disk.js';
import { hasCode } from '../file/failures.js';
import { readAt } from '../file/transfer.js';
import { fromSystemError } from '../system-error.js';
import { nextSlice, sliceIsOver } from '../time-slice.js';
import type { Found } from './walk.js';

/** Up to this size, a file is read in one synchronous call and closed at once. */
const SMALL_FILE = 256 * 1024;

/** A file that has become a pipe must not block, and one that has become a link must not be followed. */
const FLAGS = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW;

function changed({ path }: Found, how: string, cause?: unknown): ZipError {
  const message = `${path} ${how} while it was being added. Try again when nothing writes to it.`;
  return new ZipError('SOURCE_CHANGED', message, { cause });
}

function explain(file: Found, cause: unknown): unknown {
  if (hasCode(cause, 'ENOENT', 'ENOTDIR', 'ELOOP', 'EISDIR')) return changed(file, 'vanished', cause);
  return fromSystemError(cause, `read ${file.path}`);
}

/** Called after a read, it vouches for all that was read since the file was listed. */
function checkUnchanged(file: Found, fd: number): void {
  const { size, mtimeMs } = fstatSync(fd);
  if (size !== file.size || mtimeMs !== file.mtimeMs) throw changed(file, 'changed');
}

function readSmall(file: Found, fd: number): Source {
  const { size } = file;
  // One byte more shows up a file that understates its size, as those in /proc do.
  const bytes = Buffer.allocUnsafe(size + 1);
  let filled = 0;
  try {
    for (let count = -1; count && (count < 0 || filled < size); filled += count) {
      count = readSync(fd, bytes, filled, bytes.length - filled, filled);
    }
    checkUnchanged(file, fd);
  } finally {
    closeSync(fd);
  }
  if (filled !== size) throw changed(file, 'changed');
  return { size, read: async (at, length) => bytes.subarray(at, at + length), close: async () => {} };
}

function readLarge(file: Found, fd: number, onRead: (bytes: number) => void): Source {
  const reads = new Set<Promise<unknown>>();
  let closed: Promise<void> | undefined;
  let reached = 0;
  const read = async (at: number, length: number): Promise<Uint8Array> => {
    if (closed) throw new TypeError(`${file.path} has been closed.`);
    const reading = readAt(nodeDisk, fd, at, length).then((bytes) => {
      checkUnchanged(file, fd);
      return bytes;
    });
    reads.add(reading);
    try {
      const bytes = await reading;
      // The writer also takes samples, and may read twice: only the advancing front is progress.
      if (at <= reached && at + length > reached) {
        onRead(at + length - reached);
        reached = at + length;
      }
      return bytes;
    } catch (error) {
      throw explain(file, error);
    } finally {
      reads.delete(reading);
    }
  };
  // Reads in flight end first: the system would give the descriptor's number to another file.
  const close = (): Promise<void> => (closed ??= Promise.allSettled(reads).then(() => closeSync(fd)));
  return { size: file.size, read, close };
}

/** Opens a listed file, and fails if it is no longer as it was listed. `onRead` follows a large one. */
export async function openFile(file: Found, onRead: (bytes: number) => void): Promise<Source> {
  while (sliceIsOver()) await nextSlice();
  try {
    const fd = openSync(file.path, FLAGS);
    return file.size <= SMALL_FILE ? readSmall(file, fd) : readLarge(file, fd, onRead);
  } catch (error) {
    throw explain(file, error);
  }
}
