import type { Hash } from 'node:crypto';
import { constants } from 'node:fs';
import type { Disk } from './disk.js';
import { hasCode } from './failures.js';
import {
  CHECKSUM_OFFSET,
  encodeHeader,
  HEADER_SIZE,
  type JournalHeader,
  parseHeader,
} from './journal-header.js';
import type { CheckLock } from './lock.js';
import { isTrusted } from './permissions.js';
import type { Place } from './place.js';
import { chunksOf, type Extent, readAt, writeAt } from './transfer.js';
import { restoreVersion, type Stamp } from './version.js';

/** An open, whole journal: what follows the kept bytes before and after one in-place commit. */
export interface Journal extends JournalHeader {
  readonly fd: number;
  readonly oldTail: Extent;
  readonly newTail: Extent;
}

const SAMPLE_SIZE = 64 * 1024;

// Loaded on demand: node:crypto is slow to load, and most runs never meet a journal.
async function sha256(): Promise<Hash> {
  return (await import('node:crypto')).createHash('sha256');
}

function withTails(fd: number, header: JournalHeader): Journal {
  const newTail = { fd, start: HEADER_SIZE, length: header.newSize - header.keep };
  const oldTail = { fd, start: HEADER_SIZE + newTail.length, length: header.old.size - header.keep };
  return { ...header, fd, oldTail, newTail };
}

/** Hashes only both ends of the kept bytes, so that a commit's cost does not grow with the archive. */
export async function digestKept(disk: Disk, archive: number, keep: number): Promise<Buffer> {
  const length = Math.min(keep, SAMPLE_SIZE);
  const hash = await sha256();
  for (const start of [0, keep - length]) hash.update(await readAt(disk, archive, start, length));
  return hash.digest();
}

/** Completes the file `fd`, which holds the new tail, with the archive's old tail and the header. */
export async function sealJournal(
  disk: Disk,
  fd: number,
  archive: number,
  sizes: { keep: number; old: Stamp; newSize: number },
): Promise<Journal> {
  const journal = withTails(fd, { ...sizes, keptDigest: await digestKept(disk, archive, sizes.keep) });
  const { start, length } = journal.oldTail;
  const hash = await sha256();
  for await (const [at, chunk] of chunksOf(disk, { fd: archive, start: sizes.keep, length })) {
    hash.update(chunk);
    await writeAt(disk, fd, start + at, chunk);
  }
  const fields = encodeHeader(journal);
  await writeAt(disk, fd, 0, Buffer.concat([fields, hash.update(fields).digest()]));
  return journal;
}

async function verify(place: Place, fd: number): Promise<Journal | undefined> {
  const { disk } = place;
  const stats = disk.stat(fd);
  if (!stats.isFile() || !isTrusted(place, stats)) return undefined;
  const bytes = await readAt(disk, fd, 0, HEADER_SIZE);
  const header = parseHeader(bytes, Number(stats.size), place.journal);
  if (!header) return undefined;
  const journal = withTails(fd, header);
  const hash = await sha256();
  for await (const [, chunk] of chunksOf(disk, journal.oldTail)) hash.update(chunk);
  const checksum = hash.update(bytes.subarray(0, CHECKSUM_OFFSET)).digest();
  return checksum.equals(bytes.subarray(CHECKSUM_OFFSET)) ? journal : undefined;
}

/** Opens the journal beside an archive, unless it is absent or torn. The caller closes its `fd`. */
export async function openJournal(place: Place): Promise<Journal | undefined> {
  let fd: number | undefined;
  let journal: Journal | undefined;
  try {
    fd = place.disk.open(place.journal, constants.O_NONBLOCK | constants.O_NOFOLLOW);
    journal = await verify(place, fd);
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'ELOOP')) throw error;
  } finally {
    if (fd !== undefined && !journal) place.disk.close(fd);
  }
  return journal;
}

/** Makes `tail` all that follows the first `keep` bytes of the archive. */
export async function putTail(
  disk: Disk,
  archive: number,
  keep: number,
  tail: Extent,
  checkLock: CheckLock,
): Promise<void> {
  checkLock();
  // Shrinking comes first: on a full disk, a rollback needs the room.
  if (disk.stat(archive).size > keep + tail.length) await disk.truncate(archive, keep + tail.length);
  for await (const [at, chunk] of chunksOf(disk, tail)) {
    checkLock();
    await writeAt(disk, archive, keep + at, chunk);
  }
}

/** Durably gives the archive its old bytes and version. It can be cut off and repeated. */
export async function rollBack(
  disk: Disk,
  archive: number,
  journal: Journal,
  checkLock: CheckLock,
): Promise<void> {
  await putTail(disk, archive, journal.keep, journal.oldTail, checkLock);
  await restoreVersion(disk, archive, journal.old);
  await disk.sync(archive);
}
