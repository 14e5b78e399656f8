import { ZipError } from '@zipwright/core';
import type { Stamp } from './version.js';

/** The start of a journal. The new tail follows it, and then the old one. See docs/formats.md. */
export interface JournalHeader {
  readonly keep: number;
  readonly old: Stamp;
  readonly newSize: number;
  /** SHA-256 of both ends of the kept bytes. */
  readonly keptDigest: Uint8Array;
}

export const HEADER_SIZE = 112;
/** The checksum ends the header. It covers the old tail and then the fields before it. */
export const CHECKSUM_OFFSET = 80;

const MAGIC = 'ZWJOURNL';
const FORMAT = 1;

/** Gives the header without its checksum. */
export function encodeHeader({ keep, old, newSize, keptDigest }: JournalHeader): Uint8Array {
  const bytes = Buffer.alloc(CHECKSUM_OFFSET);
  bytes.write(MAGIC, 'latin1');
  bytes.writeUInt32LE(FORMAT, 8);
  bytes.writeBigUInt64LE(BigInt(keep), 16);
  bytes.writeBigUInt64LE(BigInt(old.size), 24);
  bytes.writeBigUInt64LE(BigInt(newSize), 32);
  bytes.writeBigInt64LE(old.modified, 40);
  bytes.set(keptDigest, 48);
  return bytes;
}

/** Gives `undefined` unless the bytes start a journal of `fileSize` bytes. */
export function parseHeader(header: Uint8Array, fileSize: number, path: string): JournalHeader | undefined {
  const bytes = Buffer.from(header);
  if (bytes.length < HEADER_SIZE || bytes.toString('latin1', 0, 8) !== MAGIC) return undefined;
  const format = bytes.readUInt32LE(8);
  if (format > FORMAT) {
    const message = `${path} comes from a newer Zipwright. Repair the archive with that version.`;
    throw new ZipError('UNSUPPORTED_OPERATION', message, { expected: FORMAT, actual: format });
  }
  const [keep, size, newSize] = [16, 24, 32].map((at) => Number(bytes.readBigUInt64LE(at)));
  if (keep > Math.min(size, newSize) || fileSize !== HEADER_SIZE + size + newSize - 2 * keep)
    return undefined;
  const old = { size, modified: bytes.readBigInt64LE(40) };
  return { keep, old, newSize, keptDigest: bytes.subarray(48, CHECKSUM_OFFSET) };
}
