// An in-place edit can remove the first entries. What they leave looks like a prefix, but is dead space.
import { u32 } from '../base/bytes.js';
import {
  DESCRIPTOR_SIGNATURE,
  FLAG_DESCRIPTOR,
  LOCAL_LENGTH,
  LOCAL_SIGNATURE,
  UNSPLIT_SIGNATURE,
} from '../format/constants.js';
import { DESCRIPTOR_LENGTHS, parseDescriptor } from '../format/descriptor.js';
import { localLength, parseLocal } from '../format/local-header.js';
import type { Source } from '../plugins/storage.js';
import type { Directory } from './directory.js';
import { Scanner } from './signature-scan.js';

/** Where the entry at `position` ends, if an entry lies there. */
async function entryEnd(scanner: Scanner, position: number): Promise<number | undefined> {
  const fixed = await scanner.from(position, LOCAL_LENGTH);
  // Stubs hold the signature as a constant in their code; a real header has a small version number.
  if (fixed.length < LOCAL_LENGTH || u32(fixed, 0) !== LOCAL_SIGNATURE || fixed[4] > 63) return;
  const dataStart = position + localLength(fixed);
  if (dataStart > scanner.end) return;
  const header = parseLocal(await scanner.from(position, dataStart - position));
  if (!(header.flags & FLAG_DESCRIPTOR)) return dataStart + header.compressedSize;
  for (let end = dataStart; end < scanner.end; ) {
    end = await scanner.find(end + 1, [LOCAL_SIGNATURE]);
    for (const length of DESCRIPTOR_LENGTHS) {
      const size = end - length - dataStart;
      if (
        size >= 0 &&
        parseDescriptor(await scanner.from(end - length, length), 0, length)?.compressedSize === size
      ) {
        return end;
      }
    }
  }
}

/** Bounds the work on a stub full of look-alike headers. */
const MOST_CANDIDATES = 256;

/** The length of what comes before the archive: up to the first of a run of entries that leads to the live ones. */
export async function findPrefix(source: Source, directory: Directory): Promise<number> {
  const first = directory.positions.reduce((least, position) => Math.min(least, position), directory.dataEnd);
  if (first <= 0) return 0;
  const scanner = new Scanner(source, first);
  let start = await scanner.find(0, [LOCAL_SIGNATURE]);
  for (let tried = 0; start < first; tried++) {
    let end: number | undefined = start;
    while (end !== undefined && end < first) end = await entryEnd(scanner, end).catch(() => undefined);
    if (end === first) break;
    start = tried < MOST_CANDIDATES ? await scanner.find(start + 1, [LOCAL_SIGNATURE]) : first;
  }
  const isMarker =
    start === 4 && [DESCRIPTOR_SIGNATURE, UNSPLIT_SIGNATURE].includes(u32(await scanner.from(0, 4), 0));
  return isMarker ? 0 : start;
}
