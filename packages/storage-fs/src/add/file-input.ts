// Reads a listed file when its turn comes, and vouches that it is still the file that was listed.
import { constants, type Stats } from 'node:fs';
import { type Source, type Storage, type SyncSource, ZipError } from '@zipwright/core';
import { runSteps, runStepsSync, type Steps } from '@zipwright/core/plugin';
import { blockingDisk, type Disk, nodeDisk } from '../disk/disk.js';
import { hasCode } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { fillAt, readAt } from '../disk/transfer.js';
import { OpenFile } from '../file/open-file.js';
import type { AddPathOptions } from './options.js';
import { explainRead } from './unreadable.js';
import type { Found } from './walk.js';

/** Up to this size, a file is read in one synchronous call and closed at once. */
const SMALL_FILE = 1 << 20;
const PIECE_SIZE = 64 * 1024;

/** A file that has become a pipe must not block, and one that has become a link must not be followed. */
const FLAGS = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW;

/** Content that the synchronous and the asynchronous writers both take. */
export type FileData = Uint8Array | Iterable<Uint8Array> | Required<Pick<Storage, 'open' | 'openSync'>>;

interface LargeFile {
  read(at: number, length: number): Steps<Uint8Array>;
  readInto(at: number, buffer: Uint8Array): Steps<number>;
  close(): Steps;
}

type State = Pick<Stats, 'size' | 'mtimeMs'>;

function isAsBefore(now: State, before: State): boolean {
  return now.size === before.size && now.mtimeMs === before.mtimeMs;
}

/** Reads all but the last byte of `bytes` where the file has them, and that too if it costs no further call. */
function readStart(fd: number, bytes: Uint8Array): Uint8Array {
  const size = bytes.length - 1;
  let filled = 0;
  for (let count = -1; count !== 0 && (count < 0 || filled < size); filled += count) {
    count = fs.readSync(fd, bytes, filled, bytes.length - filled, filled);
  }
  return bytes.subarray(0, filled);
}

/** The length of a large file, as far as its last stated byte and the one after it tell. */
function probeLength(fd: number, size: number): number {
  return size - 1 + fs.readSync(fd, Buffer.allocUnsafe(2), 0, 2, size - 1);
}

/** All that a file gives, whatever size it states. It is open only while it is being read. */
export function* readToEnd({ path, rawPath, size }: Found, options: AddPathOptions): Generator<Uint8Array> {
  let fd: number | undefined;
  try {
    fd = fs.openSync(rawPath ?? path, FLAGS);
    // Some files in /proc give their content only to a first read that has room for all of it.
    let room = Buffer.allocUnsafe(Math.min(size + 2048, PIECE_SIZE));
    for (let count = fs.readSync(fd, room); count > 0; count = fs.readSync(fd, room)) {
      yield room.subarray(0, count);
      room = count < room.length ? room.subarray(count) : Buffer.allocUnsafe(PIECE_SIZE);
    }
  } catch (error) {
    throw explainRead(error, path, options);
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}

export class FileInput {
  #warned = false;

  /** `onRead` follows the reading of a large file. */
  constructor(
    private readonly file: Found,
    private readonly options: AddPathOptions,
    private readonly onRead: (bytes: number) => void,
  ) {}

  open(): FileData {
    const { file } = this;
    let fd: number | undefined;
    try {
      fd = fs.openSync(file.rawPath ?? file.path, FLAGS);
      return this.#take(fd);
    } catch (error) {
      if (hasCode(error, 'EISDIR', 'ESPIPE')) throw this.#changed('is no longer a regular file');
      throw explainRead(error, file.path, this.options);
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }

  #take(fd: number): FileData {
    const { file } = this;
    const bytes = file.size <= SMALL_FILE ? readStart(fd, Buffer.allocUnsafe(file.size + 1)) : undefined;
    const length = bytes?.length ?? probeLength(fd, file.size);
    // Taken after the read, this covers all that was read since the file was listed.
    const now = fs.fstatSync(fd);
    if (length === file.size && isAsBefore(now, file)) return bytes ?? this.#large(file.size, now);
    // The files in /proc and /sys have no blocks, and a time that means nothing.
    const isMisstated = length !== file.size && (now.mtimeMs === file.mtimeMs || now.blocks === 0);
    if (now.size === file.size && isMisstated) return readToEnd(file, this.options);

    // A file that has been saved anew under the name is no continuation of the listed one.
    const hasGrown = now.size > file.size && now.ino === file.ino;
    this.#tolerate(hasGrown);
    const size = hasGrown ? file.size : now.size;
    return size <= SMALL_FILE
      ? readStart(fd, Buffer.allocUnsafe(size + 1)).subarray(0, size)
      : this.#large(size, now);
  }

  #large(size: number, state: State): FileData {
    return {
      open: async (): Promise<Source> => {
        const { read, readInto, close } = this.#openLarge(nodeDisk, size, state);
        return {
          size,
          read: (at, length) => runSteps(read(at, length)),
          readInto: (at, buffer) => runSteps(readInto(at, buffer)),
          close: () => runSteps(close()),
        };
      },
      openSync: (): SyncSource => {
        const { read, readInto, close } = this.#openLarge(blockingDisk, size, state);
        return {
          size,
          read: (at, length) => runStepsSync(read(at, length)),
          readInto: (at, buffer) => runStepsSync(readInto(at, buffer)),
          close: () => runStepsSync(close()),
        };
      },
    };
  }

  #openLarge(disk: Disk, size: number, state: State): LargeFile {
    const { path, rawPath } = this.file;
    let opened: OpenFile;
    try {
      opened = new OpenFile(disk, path, fs.openSync(rawPath ?? path, FLAGS));
    } catch (error) {
      throw explainRead(error, path, this.options);
    }
    let reached = 0;
    const account = (fd: number, at: number, wanted: number, count: number): void => {
      if (count < wanted) throw this.#changed('shrank while it was being added');
      const now = fs.fstatSync(fd);
      if (!isAsBefore(now, state)) this.#tolerate(now.size > size);
      // The writer also takes samples, and may read twice: only the advancing front is progress.
      const advance = at <= reached ? at + count - reached : 0;
      if (advance <= 0) return;
      reached += advance;
      this.onRead(advance);
    };
    return {
      read: (at, length) =>
        opened.use(function* (fd) {
          const bytes = yield* readAt(disk, fd, at, length);
          account(fd, at, length, bytes.length);
          return bytes;
        }),
      readInto: (at, buffer) =>
        opened.use(function* (fd) {
          const room = buffer.subarray(0, size - at);
          account(fd, at, room.length, yield* fillAt(disk, fd, at, room));
          return room.length;
        }),
      close: () => opened.close(0),
    };
  }

  /** Throws, unless the caller accepts files that change. */
  #tolerate(hasGrown: boolean): void {
    const { name: entry, size } = this.file;
    if (this.options.growing !== 'truncate') {
      const what = `${hasGrown ? 'grew' : 'changed'} while it was being added`;
      throw this.#changed(what, {
        kind: 'growing',
        advice: "Set growing to 'truncate' to store it all the same.",
      });
    }
    if (this.#warned) return;
    this.#warned = true;
    const message = hasGrown
      ? `${entry}: The file grew while it was being added, so only its first ${size} bytes are stored`
      : `${entry}: The file changed while it was being added, and is stored as it was read`;
    this.options.onWarning?.({ code: 'SIZE_CHANGED', message, entry });
  }

  #changed(
    what: string,
    remedy = { kind: 'retry', advice: 'Try again when nothing writes to it.' },
  ): ZipError {
    return new ZipError('SOURCE_CHANGED', `${this.file.path} ${what}`, { remedy });
  }
}
