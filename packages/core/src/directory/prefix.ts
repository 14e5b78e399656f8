// An in-place edit can remove the first entries. What they leave looks like a prefix, but is dead space.
import { u32 } from '../base/bytes.js';
import type { AnySource } from '../base/source.js';
import {
  DESCRIPTOR_SIGNATURE,
  END_SIGNATURE,
  FLAG_DESCRIPTOR,
  LOCAL_LENGTH,
  LOCAL_SIGNATURE,
  UNSPLIT_SIGNATURE,
} from '../format/constants.js';
import { DESCRIPTOR_LENGTHS, MAX_DESCRIPTOR_LENGTH, parseDescriptor } from '../format/descriptor.js';
import { localLength, parseLocal } from '../format/local-header.js';
import type { Directory } from './directory.js';
import { Scanner } from './signature-scan.js';

/** Walks that come to nothing may cover the bytes this many times over, which keeps the work linear. */
const MOST_WASTE = 8;
const APK_BLOCK_END = 'APK Sig Block 42';

/** Where the entry at `position` ends: `undefined` if none lies there, and past the end if that is not found. */
async function entryEnd(scanner: Scanner, position: number): Promise<number | undefined> {
  const fixed = await scanner.from(position, LOCAL_LENGTH);
  // Stubs hold the signature as a constant in their code; a real header has a small version number.
  if (fixed.length < LOCAL_LENGTH || u32(fixed, 0) !== LOCAL_SIGNATURE || fixed[4] > 63) return;
  const dataStart = position + localLength(fixed);
  if (dataStart > scanner.end) return;
  const header = parseLocal(await scanner.from(position, dataStart - position));
  if (!(header.flags & FLAG_DESCRIPTOR)) {
    return dataStart + header.compressedSize <= scanner.end ? dataStart + header.compressedSize : undefined;
  }
  // A descriptor is known by its signature, or by the header that follows it.
  for (let at = dataStart - 1; at < scanner.end; ) {
    at = await scanner.find(at + 1, [LOCAL_SIGNATURE, DESCRIPTOR_SIGNATURE]);
    for (const length of DESCRIPTOR_LENGTHS) {
      const start = length % 8 === 0 ? at : at - length;
      if (start < dataStart || start + length > scanner.end) continue;
      const found = parseDescriptor(await scanner.from(start, length), 0, length);
      if (found?.compressedSize === start - dataStart) return start + length;
    }
  }
  return Infinity;
}

/** Whether the bytes are what tools leave between entries, rather than part of a program. */
async function isPadding(scanner: Scanner, start: number, end: number): Promise<boolean> {
  if (end - start <= MAX_DESCRIPTOR_LENGTH) return true;
  const last = (await scanner.from(end - 16, 16)).subarray(0, 16);
  return last.every((byte) => byte === 0) || String.fromCharCode(...last) === APK_BLOCK_END;
}

/** Follows entries from `start`. It tells how far it came, and whether they lead to the scanner's end. */
async function followRun(scanner: Scanner, start: number): Promise<{ reached: number; isDead: boolean }> {
  for (let at = start; at < scanner.end; ) {
    const end = await entryEnd(scanner, at);
    if (end === undefined || end === Infinity) return { reached: end ? scanner.end : at, isDead: false };
    at = await scanner.find(end, [LOCAL_SIGNATURE, END_SIGNATURE]);
    // A file that starts with an entry has no stub, so anything may lie between its entries.
    if (start > 0 && !(await isPadding(scanner, end, at))) return { reached: at, isDead: false };
  }
  return { reached: scanner.end, isDead: true };
}

/** The length of what comes before the archive: up to the first of a run of entries that leads to the live ones. */
export async function findPrefix(
  source: AnySource,
  directory: Directory,
  signal?: AbortSignal,
): Promise<number> {
  const first = directory.dataStart;
  if (first <= 0 || directory.dataFloor) return 0;
  const scanner = new Scanner(source, first, signal);
  let start = await scanner.find(0, [LOCAL_SIGNATURE]);
  for (let waste = 0; start < first; ) {
    const { reached, isDead } = await followRun(scanner, start);
    if (isDead) break;
    waste += reached - start;
    start = waste > MOST_WASTE * first ? first : await scanner.find(start + 1, [LOCAL_SIGNATURE]);
  }
  const isMarker =
    start === 4 && [DESCRIPTOR_SIGNATURE, UNSPLIT_SIGNATURE].includes(u32(await scanner.from(0, 4), 0));
  return isMarker ? 0 : start;
}
