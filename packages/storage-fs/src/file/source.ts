// Reads the last committed bytes of a file. That needs no write access and takes no lock.
import { constants } from 'node:fs';
import { basename } from 'node:path';
import { type Source, type SyncSource, ZipError } from '@zipwright/core';
import { runSteps, runStepsSync, type Steps, wait } from '@zipwright/core/plugin';
import { Deadline } from '../disk/deadline.js';
import type { Disk, Stats } from '../disk/disk.js';
import { hasCode, isAbsent } from '../disk/failures.js';
import { changeTag } from '../disk/identity.js';
import { openShared } from '../disk/patience.js';
import { fillAt, readAt } from '../disk/transfer.js';
import { type Journal, matchJournal, openJournal } from './journal.js';
import { OpenFile } from './open-file.js';
import { checkRegular, locate, type Place } from './place.js';
import { setAside } from './replace.js';
import { freshStats, type Read, readerOf, stampOf, versionOf } from './version.js';

/** One committed state of a file: a `Source` whose calls are steps. */
export interface CommittedFile {
  readonly size: number;
  readonly version: string;
  readonly read: Read;
  /** Fills a buffer from an offset, and gives the count. */
  fill?(offset: number, buffer: Uint8Array): Steps<number>;
  disturbed(): Steps<boolean>;
  close(): Steps;
}

const MAX_TRIES = 100;
const PATIENCE_MS = 5000;
const WINDOW_SIZE = 64 * 1024;
const LARGEST_MISSTATED = 64 << 20;

/**
 * Serves small reads that follow each other from one larger read. Extracting a tree would otherwise
 * cost a system call and a buffer for every entry.
 */
export function windowed(read: Read, size: number, isUsable: () => boolean): Read {
  let window: { readonly start: number; readonly bytes: Uint8Array } | undefined;
  let previous = size;
  return function* (offset, length) {
    const follows = offset > previous && offset - previous < WINDOW_SIZE;
    previous = offset;
    if (window && offset >= window.start && offset + length <= window.start + window.bytes.length) {
      const at = offset - window.start;
      if (isUsable()) return window.bytes.subarray(at, at + length);
    }
    if (!follows || length > WINDOW_SIZE / 4 || offset + length > size) return yield* read(offset, length);
    window = { start: offset, bytes: yield* read(offset, Math.min(WINDOW_SIZE, size - offset)) };
    return window.bytes.subarray(0, length);
  };
}

/** Reads the kept bytes from the archive, and the rest from the old tail in its journal. */
function throughJournal(readArchive: Read, readJournal: Read, { keep, oldTail }: Journal): Read {
  return function* (offset, length) {
    const end = offset + length;
    if (end <= keep) return yield* readArchive(offset, length);
    const from = Math.max(offset, keep);
    const tail = yield* readJournal(oldTail.start + from - keep, end - from);
    if (offset >= keep) return tail;
    const head = yield* readArchive(offset, keep - offset);
    if (head.length < keep - offset) return head;
    const both = new Uint8Array(head.length + tail.length);
    both.set(head);
    both.set(tail, head.length);
    return both;
  };
}

function readerThrough(disk: Disk, file: OpenFile): Read {
  return (offset, length) => file.use((fd) => readAt(disk, fd, offset, length));
}

/** Nobody writes to a journal, and it stays readable after its removal, so this view is never disturbed. */
function* snapshotBefore({ disk, path }: Place, fd: number, journal: Journal): Steps<CommittedFile> {
  const { size } = journal.old;
  const direct = throughJournal(readerOf(disk, fd), readerOf(disk, journal.fd), journal);
  const version = yield* versionOf(journal.old, direct);
  const files = [fd, journal.fd].map((own) => new OpenFile(disk, path, own));
  const [readArchive, readJournal] = files.map((file) => readerThrough(disk, file));
  return {
    size,
    version,
    read: windowed(throughJournal(readArchive, readJournal, journal), size, () => !files[0].isClosed),
    disturbed: () => wait(false),
    *close() {
      for (const file of files) yield* file.close(size);
    },
  };
}

/** The files in /proc and /sys have no blocks, and state a size that means nothing. Gives all of such a file. */
function* readIfMisstated({ disk, path }: Place, fd: number, stats: Stats): Steps<Uint8Array | undefined> {
  if (stats.blocks > 0n) return undefined;
  const size = Number(stats.size);
  if ((yield* readAt(disk, fd, Math.max(size - 1, 0), 2)).length === Math.min(size, 1)) return undefined;
  for (let room = WINDOW_SIZE; room <= LARGEST_MISSTATED; room *= 4) {
    const bytes = yield* readAt(disk, fd, 0, room);
    if (bytes.length < room) return bytes;
  }
  throw new ZipError('UNSUPPORTED_FILE', `${path} is long, and does not tell its size. Read it as a stream.`);
}

function snapshotOf(bytes: Uint8Array, version: string): CommittedFile {
  return {
    size: bytes.length,
    version,
    read: (offset, length) => wait(bytes.subarray(offset, offset + length)),
    disturbed: () => wait(false),
    close: () => wait(undefined),
  };
}

function journalTag({ disk, journal }: Place): string | undefined {
  const stats = disk.lstat(journal);
  return stats && changeTag(stats);
}

/** Neither sign is enough alone: ids may be unstable, and a share may cache the times of a path. */
function isReplaced({ disk, path }: Place, opened: Stats): boolean {
  const named = disk.lstat(path);
  return !!named && named.ino !== opened.ino && changeTag(named) !== changeTag(opened);
}

/**
 * Takes over `fd`, unless a commit got in the way: then it gives `undefined`. `earlier` is a look at the
 * path before it was opened. Some shares answer by path for an open file too, and so could describe its successor.
 */
function* takeSnapshot(
  place: Place,
  fd: number,
  earlier: Stats | undefined,
): Steps<CommittedFile | undefined> {
  const { disk } = place;
  const stats = yield* freshStats(disk, fd);
  checkRegular(place.path, stats);
  if (earlier && (earlier.size !== stats.size || earlier.mtimeNs !== stats.mtimeNs)) return undefined;
  const stamp = stampOf(stats);
  const seen = journalTag(place);
  let journal = seen ? yield* openJournal(place) : undefined;
  let isLanding = false;
  try {
    // The journal, or its absence, says nothing about a file that has been replaced since it was opened.
    if (isReplaced(place, stats)) return undefined;
    const match = journal && (yield* matchJournal(disk, fd, journal));
    if (journal && match === 'interrupted') {
      const snapshot = yield* snapshotBefore(place, fd, journal);
      journal = undefined;
      return snapshot;
    }
    isLanding = match === 'landed' && stamp.modified === journal?.old.modified;
  } finally {
    if (journal) disk.close(journal.fd);
  }
  // Until its writer has advanced the time, the new bytes must not pass for the old ones.
  const version = (yield* versionOf(stamp, readerOf(disk, fd))) + (isLanding ? '+' : '');
  function* isDisturbed(current: number): Steps<boolean> {
    // In this order, because a commit has changed the file's times by the moment that its journal goes.
    if ((journalTag(place) ?? seen) !== seen) return true;
    return changeTag(yield* freshStats(disk, current)) !== changeTag(stats);
  }
  const whole = yield* readIfMisstated(place, fd, stats);
  if (yield* isDisturbed(fd)) return undefined;
  if (whole) {
    disk.close(fd);
    return snapshotOf(whole, version);
  }
  const file = new OpenFile(disk, place.path, fd);
  return {
    size: stamp.size,
    version,
    read: windowed(readerThrough(disk, file), stamp.size, () => !file.isClosed),
    fill: (offset, buffer) => file.use((current) => fillAt(disk, current, offset, buffer)),
    disturbed: () => file.use(isDisturbed),
    close: () => file.close(stamp.size),
  };
}

function notFound(path: string, cause: unknown): ZipError {
  return new ZipError('NOT_FOUND', `${path} does not exist.`, { cause });
}

function locateToRead(disk: Disk, path: string): Place {
  try {
    return locate(disk, path);
  } catch (error) {
    // The name of a volume may be too long where that of its archive is not.
    const isImpossible = hasCode(error, 'ENAMETOOLONG') && Buffer.byteLength(basename(path)) > 255;
    throw isAbsent(error) || isImpossible ? notFound(path, error) : error;
  }
}

/** Gives `undefined` when the archive went from one name to another meanwhile. */
function* openArchive(place: Place, given: string): Steps<number | undefined> {
  const { disk } = place;
  // Without the flag, opening a named pipe waits for a writer.
  const flags = constants.O_NONBLOCK | constants.O_RDONLY;
  try {
    return yield* openShared(disk, given, flags);
  } catch (cause) {
    if (!hasCode(cause, 'ENOENT')) throw cause;
    const aside = yield* setAside(place);
    try {
      return disk.open(aside ?? given, flags);
    } catch (error) {
      if (!hasCode(error, 'ENOENT', 'EPERM', 'EBUSY')) throw error;
      if (aside || (yield* setAside(place))) return undefined;
      throw notFound(given, cause);
    }
  }
}

export function* openSnapshot(disk: Disk, path: string, signal?: AbortSignal): Steps<CommittedFile> {
  const deadline = new Deadline(disk, PATIENCE_MS);
  for (let tries = 0, isLast = false; !isLast; tries++) {
    signal?.throwIfAborted();
    isLast = tries === MAX_TRIES - 1 || deadline.hasPassed;
    // A share's cached times settle within a second.
    if (tries > MAX_TRIES / 2) yield deadline.pause(30);
    const place = locateToRead(disk, path);
    // Not for ever: a disk might never tell the same of a path and of its open file.
    const earlier = tries < MAX_TRIES / 5 && !isLast ? disk.lstat(place.path) : undefined;
    const fd = yield* openArchive(place, path);
    if (fd === undefined) continue;
    let snapshot: CommittedFile | undefined;
    try {
      snapshot = yield* takeSnapshot(place, fd, earlier);
    } finally {
      if (!snapshot) disk.close(fd);
    }
    if (snapshot) return snapshot;
  }
  throw new ZipError('SOURCE_CHANGED', `${path} keeps changing. Try again when its writer has finished.`);
}

function copyInto(buffer: Uint8Array, bytes: Uint8Array): number {
  buffer.set(bytes.subarray(0, buffer.length));
  return Math.min(bytes.length, buffer.length);
}

// A caller may wrap a source as `{ ...source, read }`. Its `readInto` then goes through that `read`.

export function asSource({ size, version, read, fill, disturbed, close }: CommittedFile): Source {
  let closed: Promise<void> | undefined;
  const ownRead: Source['read'] = (offset, length) => runSteps(read(offset, length));
  return {
    size,
    version,
    read: ownRead,
    async readInto(offset, buffer) {
      if (fill && this.read === ownRead) return runSteps(fill(offset, buffer));
      return copyInto(buffer, await this.read(offset, buffer.length));
    },
    disturbed: () => runSteps(disturbed()),
    close: () => (closed ??= runSteps(close())),
  };
}

export function asSyncSource({ size, version, read, fill, disturbed, close }: CommittedFile): SyncSource {
  const ownRead: SyncSource['read'] = (offset, length) => runStepsSync(read(offset, length));
  return {
    size,
    version,
    read: ownRead,
    readInto(offset, buffer) {
      if (fill && this.read === ownRead) return runStepsSync(fill(offset, buffer));
      return copyInto(buffer, this.read(offset, buffer.length));
    },
    disturbed: () => runStepsSync(disturbed()),
    close: () => runStepsSync(close()),
  };
}
