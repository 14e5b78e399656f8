// Moves whole ranges to and from open files.
import { ZipError } from '@zipwright/core';
import { runSteps, type Steps, wait } from '@zipwright/core/plugin';
import { attempt } from '../steps.js';
import type { Disk } from './disk.js';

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
export function* fillAt(disk: Disk, fd: number, position: number, bytes: Uint8Array): Steps<number> {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < bytes.length; filled += count) {
    count = yield* wait(disk.read(fd, bytes.subarray(filled, filled + MAX_TRANSFER), position + filled));
  }
  return filled;
}

/** A huge read, such as a million entries' directory, is mostly page faults, which two threads share. */
function* fillHalves(disk: Disk, fd: number, position: number, bytes: Uint8Array): Steps<number> {
  const half = Math.floor(bytes.length / 2);
  const halves = [
    runSteps(fillAt(disk, fd, position, bytes.subarray(0, half))),
    runSteps(fillAt(disk, fd, position + half, bytes.subarray(half))),
  ];
  // Neither may outlast a failure of the other.
  yield Promise.allSettled(halves);
  const [first, second] = yield* wait(Promise.all(halves));
  return first < half ? first : first + second;
}

/** Reads into a buffer of its own. The result is short only where the file ends. */
export function* readAt(disk: Disk, fd: number, position: number, length: number): Steps<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
  const fill = length >= HUGE_READ && disk.overlaps ? fillHalves : fillAt;
  const filled = yield* fill(disk, fd, position, bytes);
  // A copy, so that no uninitialised memory is handed out.
  return filled < length ? bytes.slice(0, filled) : bytes;
}

export function* writeAt(disk: Disk, fd: number, position: number, bytes: Uint8Array): Steps {
  for (let done = 0; done < bytes.length; ) {
    const count = yield* wait(disk.write(fd, bytes.subarray(done, done + MAX_TRANSFER), position + done));
    if (count === 0) throw new ZipError('IO_ERROR', 'The disk accepts no more data. Free some space.');
    done += count;
  }
}

/** Writes one piece while its caller gets the next, on a disk that can. */
export class WriteBehind {
  #writing: Promise<void> | undefined;

  constructor(private readonly disk: Disk) {}

  /** Starts a write once the one before has ended. */
  *start(write: Steps): Steps {
    yield* this.finish();
    if (!this.disk.overlaps) return yield* write;
    this.#writing = runSteps(write);
    this.#writing.catch(() => {});
  }

  *finish(): Steps {
    if (this.#writing) yield this.#writing;
  }

  /** Waits until the file may be closed, whether or not the last write works. */
  *settle(): Steps {
    yield* attempt(() => this.finish());
  }
}

/** Cuts `length` bytes into pieces of bounded size. */
export function* pieces(length: number): Generator<[offset: number, length: number]> {
  for (let at = 0; at < length; at += CHUNK_SIZE) yield [at, Math.min(CHUNK_SIZE, length - at)];
}

/** Reads a piece of a range that must be there in full. `at` counts from the start of the range. */
export function* readPiece(disk: Disk, extent: Extent, at: number, length: number): Steps<Uint8Array> {
  const piece = yield* readAt(disk, extent.fd, extent.start + at, length);
  if (piece.length < length) throw new ZipError('SOURCE_CHANGED', 'The file shrank while it was being read.');
  return piece;
}

/** Runs a task on an open file, then closes it. */
export function* closing<T>(disk: Disk, fd: number, task: (fd: number) => Steps<T>): Steps<T> {
  try {
    return yield* task(fd);
  } finally {
    disk.close(fd);
  }
}
