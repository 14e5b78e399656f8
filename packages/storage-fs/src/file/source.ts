import { constants } from 'node:fs';
import { type Source, ZipError } from '@zipwright/core';
import type { Disk, Stats } from './disk.js';
import { explained, hasCode } from './failures.js';
import { type Journal, openJournal } from './journal.js';
import { matchJournal } from './journal-match.js';
import { checkRegular, locate } from './place.js';
import { windowed } from './read-window.js';
import { fillAt, readAt } from './transfer.js';
import { changeTag, versionOf } from './version.js';

/** Fills a buffer from an offset, and gives the count. */
export type Fill = (offset: number, buffer: Uint8Array) => Promise<number>;

type Snapshot = Required<Omit<Source, 'close'>> & { fill?: Fill };

/** By identity, so that a source which a caller has wrapped is read through its wrapper. */
const fills = new WeakMap<Source, Fill>();

export function fillOf(source: Source): Fill | undefined {
  return fills.get(source);
}

const MAX_TRIES = 100;

/** Opens the last committed bytes of a file. It needs no write access and takes no lock. */
export async function openSource(disk: Disk, path: string, signal?: AbortSignal): Promise<Source> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    signal?.throwIfAborted();
    const fds = [openArchive(disk, path)];
    let snapshot: Snapshot | undefined;
    try {
      snapshot = await takeSnapshot(disk, path, fds);
    } finally {
      if (!snapshot) for (const fd of fds) disk.close(fd);
    }
    if (snapshot) return closable(disk, path, snapshot, fds);
  }
  throw new ZipError('SOURCE_CHANGED', `${path} keeps changing. Try again when its writer has finished.`);
}

function openArchive(disk: Disk, path: string): number {
  try {
    // Without the flag, opening a named pipe waits for a writer.
    return disk.open(path, constants.O_NONBLOCK);
  } catch (cause) {
    if (hasCode(cause, 'ENOENT', 'ENOTDIR'))
      throw new ZipError('NOT_FOUND', `${path} does not exist.`, { cause });
    throw cause;
  }
}

/** Gives `undefined` when a commit got in the way. The journal's descriptor joins the archive's in `fds`. */
async function takeSnapshot(disk: Disk, path: string, fds: number[]): Promise<Snapshot | undefined> {
  const [fd] = fds;
  const stats = disk.stat(fd);
  checkRegular(path, stats);
  const place = locate(disk, path);
  const journalTag = (): string | undefined => {
    const found = disk.lstat(place.journal);
    return found && changeTag(found);
  };
  const seen = journalTag();
  const journal = seen ? await openJournal(place) : undefined;
  if (journal) fds.push(journal.fd);
  // The journal, or its absence, says nothing about a file that has been replaced since it was opened.
  const named = disk.lstat(place.path);
  if (named && named.ino !== stats.ino) return undefined;
  let version = versionOf(stats);
  if (journal) {
    const match = await matchJournal(disk, fd, journal);
    if (match === 'interrupted') return throughJournal(disk, fd, stats, journal);
    // The writer has yet to advance the version, and the new bytes must not pass for the old ones.
    if (match === 'landed' && version === versionOf(stats, journal.old)) version += '+';
  }
  // In this order, because a commit has changed the file's times by the moment that its journal goes.
  const disturbed = async (): Promise<boolean> =>
    (journalTag() ?? seen) !== seen || changeTag(disk.stat(fd)) !== changeTag(stats);
  if (await disturbed()) return undefined;
  return {
    size: Number(stats.size),
    version,
    disturbed,
    read: (offset, length) => readAt(disk, fd, offset, length),
    fill: (offset, buffer) => fillAt(disk, fd, offset, buffer),
  };
}

/** Nobody writes to a journal, and it stays readable after its removal, so this view is never disturbed. */
function throughJournal(disk: Disk, fd: number, stats: Stats, journal: Journal): Snapshot {
  const { keep, old, oldTail } = journal;
  return {
    size: old.size,
    version: versionOf(stats, old),
    disturbed: async () => false,
    async read(offset, length) {
      const end = offset + length;
      if (end <= keep) return readAt(disk, fd, offset, length);
      const from = Math.max(offset, keep);
      const tail = await readAt(disk, journal.fd, oldTail.start + from - keep, end - from);
      if (offset >= keep) return tail;
      const head = await readAt(disk, fd, offset, keep - offset);
      if (head.length < keep - offset) return head;
      const both = new Uint8Array(head.length + tail.length);
      both.set(head);
      both.set(tail, head.length);
      return both;
    },
  };
}

/** Closing waits for calls in flight: the system would give a closed descriptor's number to another file. */
function closable(disk: Disk, path: string, snapshot: Snapshot, fds: number[]): Source {
  let inFlight = 0;
  let onIdle: (() => void) | undefined;
  let closed: Promise<void> | undefined;
  const tracked = async <T>(call: () => Promise<T>): Promise<T> => {
    if (closed) throw new TypeError(`${path} has been closed.`);
    inFlight++;
    try {
      return await explained('read', path, call);
    } finally {
      if (--inFlight === 0) onIdle?.();
    }
  };
  const read: Source['read'] = (offset, length) => tracked(() => snapshot.read(offset, length));
  const readWindowed = windowed(read, snapshot.size);
  const close = async (): Promise<void> => {
    if (inFlight > 0) {
      await new Promise<void>((resolve) => {
        onIdle = resolve;
      });
    }
    for (const fd of fds) disk.close(fd);
  };
  const { size, version, fill } = snapshot;
  const source: Source = {
    size,
    version,
    read: (offset, length) => (closed ? read : readWindowed)(offset, length),
    disturbed: () => tracked(snapshot.disturbed),
    close: () => (closed ??= close()),
  };
  if (fill) fills.set(source, (offset, buffer) => tracked(() => fill(offset, buffer)));
  return source;
}
