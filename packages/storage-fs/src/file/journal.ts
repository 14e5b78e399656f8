// A journal holds what follows the kept bytes of an archive, its tail, before and after one in-place
// commit: a header, the new tail, and then the old one. docs/formats.md defines it.
import type { Hash } from 'node:crypto';
import { constants } from 'node:fs';
import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { builtin } from '../builtins.js';
import type { Disk } from '../disk/disk.js';
import { hasCode } from '../disk/failures.js';
import { openShared } from '../disk/patience.js';
import { type Extent, pieces, readAt, readPiece, writeAt } from '../disk/transfer.js';
import { isTrusted } from './permissions.js';
import type { Place } from './place.js';
import type { Stamp } from './version.js';

interface Header {
  readonly keep: number;
  readonly old: Stamp;
  readonly newSize: number;
  /** SHA-256 of both ends of the kept bytes. */
  readonly keptDigest: Uint8Array;
}

/** An open, whole journal. */
export interface Journal extends Header {
  readonly fd: number;
  readonly oldTail: Extent;
  readonly newTail: Extent;
}

const MAGIC = 'ZWJOURNL';
const FORMAT = 1;
/** Where each field of the header starts. The checksum covers the old tail and then the fields before it. */
const AT = { format: 8, keep: 16, oldSize: 24, newSize: 32, modified: 40, keptDigest: 48, checksum: 80 };
export const HEADER_SIZE = 112;
const SAMPLE_SIZE = 64 * 1024;

function sha256(): Hash {
  return builtin('node:crypto').createHash('sha256');
}

/** Gives the header without its checksum. */
function encodeHeader({ keep, old, newSize, keptDigest }: Header): Uint8Array {
  const bytes = Buffer.alloc(AT.checksum);
  bytes.write(MAGIC, 'latin1');
  bytes.writeUInt32LE(FORMAT, AT.format);
  bytes.writeBigUInt64LE(BigInt(keep), AT.keep);
  bytes.writeBigUInt64LE(BigInt(old.size), AT.oldSize);
  bytes.writeBigUInt64LE(BigInt(newSize), AT.newSize);
  bytes.writeBigInt64LE(old.modified, AT.modified);
  bytes.set(keptDigest, AT.keptDigest);
  return bytes;
}

/** Gives `undefined` unless the bytes start a journal of `fileSize` bytes. */
function parseHeader(bytes: Buffer, fileSize: number, path: string): Header | undefined {
  if (bytes.length < HEADER_SIZE || bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  const format = bytes.readUInt32LE(AT.format);
  if (format > FORMAT) {
    const message = `${path} comes from a newer Zipwright. Repair the archive with that version.`;
    throw new ZipError('UNSUPPORTED_OPERATION', message, { expected: FORMAT, actual: format });
  }
  const keep = Number(bytes.readBigUInt64LE(AT.keep));
  const size = Number(bytes.readBigUInt64LE(AT.oldSize));
  const newSize = Number(bytes.readBigUInt64LE(AT.newSize));
  const isWhole = keep <= Math.min(size, newSize) && fileSize === HEADER_SIZE + size + newSize - 2 * keep;
  if (!isWhole) return undefined;
  const old = { size, modified: bytes.readBigInt64LE(AT.modified) };
  return { keep, old, newSize, keptDigest: bytes.subarray(AT.keptDigest, AT.checksum) };
}

function withTails(fd: number, header: Header): Journal {
  const newTail = { fd, start: HEADER_SIZE, length: header.newSize - header.keep };
  const oldTail = { fd, start: HEADER_SIZE + newTail.length, length: header.old.size - header.keep };
  return { ...header, fd, oldTail, newTail };
}

/** Hashes only both ends of the kept bytes, so that a commit's cost does not grow with the archive. */
function* digestKept(disk: Disk, archive: number, keep: number): Steps<Buffer> {
  const length = Math.min(keep, SAMPLE_SIZE);
  const hash = sha256();
  for (const start of [0, keep - length]) hash.update(yield* readAt(disk, archive, start, length));
  return hash.digest();
}

/** Completes the file `fd`, which holds the new tail, with the archive's old tail and the header. */
export function* sealJournal(
  disk: Disk,
  fd: number,
  archive: number,
  sizes: Omit<Header, 'keptDigest'>,
): Steps<Journal> {
  const journal = withTails(fd, { ...sizes, keptDigest: yield* digestKept(disk, archive, sizes.keep) });
  const inArchive = { fd: archive, start: sizes.keep, length: journal.oldTail.length };
  const hash = sha256();
  for (const [at, length] of pieces(inArchive.length)) {
    const piece = yield* readPiece(disk, inArchive, at, length);
    hash.update(piece);
    yield* writeAt(disk, fd, journal.oldTail.start + at, piece);
  }
  const fields = encodeHeader(journal);
  yield* writeAt(disk, fd, 0, Buffer.concat([fields, hash.update(fields).digest()]));
  return journal;
}

function* verify(place: Place, fd: number): Steps<Journal | undefined> {
  const { disk } = place;
  const stats = disk.stat(fd);
  if (!stats.isFile() || !isTrusted(place, stats)) return undefined;
  const bytes = Buffer.from(yield* readAt(disk, fd, 0, HEADER_SIZE));
  const header = parseHeader(bytes, Number(stats.size), place.journal);
  if (!header) return undefined;
  const journal = withTails(fd, header);
  const hash = sha256();
  for (const [at, length] of pieces(journal.oldTail.length)) {
    hash.update(yield* readPiece(disk, journal.oldTail, at, length));
  }
  const checksum = hash.update(bytes.subarray(0, AT.checksum)).digest();
  return checksum.equals(bytes.subarray(AT.checksum)) ? journal : undefined;
}

/** Opens the journal beside an archive, unless it is absent or torn. The caller closes its `fd`. */
export function* openJournal(place: Place): Steps<Journal | undefined> {
  let fd: number | undefined;
  let journal: Journal | undefined;
  try {
    fd = yield* openShared(place.disk, place.journal, constants.O_NONBLOCK | constants.O_NOFOLLOW);
    journal = yield* verify(place, fd);
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'ELOOP')) throw error;
  } finally {
    if (fd !== undefined && !journal) place.disk.close(fd);
  }
  return journal;
}

/**
 * How a file relates to a journal: it holds the commit's whole result, or a state on the way there or back,
 * or something that the commit cannot have produced.
 */
type Match = 'landed' | 'interrupted' | 'foreign';

/** Whether each byte is the old or the new one. From `grownFrom` on, a write that was lost leaves zeros. */
function isBlend(found: Uint8Array, before: Uint8Array, after: Uint8Array, grownFrom: number): boolean {
  for (let at = 0; at < found.length; at++) {
    const byte = found[at];
    if (byte !== after[at] && byte !== before[at] && (byte !== 0 || at < grownFrom)) return false;
  }
  return true;
}

/** Decides by content alone, so that the answer is the same for a copy of the pair. */
export function* matchJournal(disk: Disk, archive: number, journal: Journal): Steps<Match> {
  const { keep, old, newSize } = journal;
  const size = Number(disk.stat(archive).size);
  const shorter = Math.min(old.size, newSize);
  if (size < shorter || size > Math.max(old.size, newSize)) return 'foreign';
  if (!(yield* digestKept(disk, archive, keep)).equals(journal.keptDigest)) return 'foreign';
  let landed = size === newSize;
  for (const [at, length] of pieces(size - keep)) {
    const pieceOf = (tail: Extent): Steps<Uint8Array> =>
      readAt(disk, tail.fd, tail.start + at, Math.max(0, Math.min(length, tail.length - at)));
    const found = yield* readAt(disk, archive, keep + at, length);
    const after = yield* pieceOf(journal.newTail);
    if (Buffer.compare(found, after) === 0) continue;
    landed = false;
    if (!isBlend(found, yield* pieceOf(journal.oldTail), after, shorter - keep - at)) return 'foreign';
  }
  return landed ? 'landed' : 'interrupted';
}

/** Makes `tail` all that follows the first `keep` bytes of the archive. It calls `check` before each change. */
export function* putTail(disk: Disk, archive: number, keep: number, tail: Extent, check: () => void): Steps {
  check();
  // Shrinking comes first: on a full disk, a rollback needs the room.
  if (disk.stat(archive).size > keep + tail.length) yield disk.truncate(archive, keep + tail.length);
  for (const [at, length] of pieces(tail.length)) {
    const piece = yield* readPiece(disk, tail, at, length);
    check();
    yield* writeAt(disk, archive, keep + at, piece);
  }
}
