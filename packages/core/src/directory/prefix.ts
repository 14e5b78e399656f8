// An in-place edit can remove the first entries. What they leave looks like a prefix, but is dead space.
import { u32 } from '../base/bytes.js';
import type { AnySource } from '../base/source.js';
import type { Steps } from '../base/steps.js';
import {
  DESCRIPTOR_SIGNATURE,
  END_SIGNATURE,
  LOCAL_SIGNATURE,
  UNSPLIT_SIGNATURE,
} from '../format/constants.js';
import { MAX_DESCRIPTOR_LENGTH } from '../format/descriptor.js';
import type { Directory } from './directory.js';
import { entryEnd } from './entry-end.js';
import { Scanner } from './signature-scan.js';
import { isSigningBlockEnd } from './signing-block.js';

/** Walks that come to nothing may cover the bytes this many times over, which keeps the work linear. */
const MOST_WASTE = 8;

/** Whether the bytes are what tools leave between entries, rather than part of a program. */
function* isPadding(scanner: Scanner, start: number, end: number): Steps<boolean> {
  if (end - start <= MAX_DESCRIPTOR_LENGTH) return true;
  const last = (yield* scanner.from(end - 16, 16)).subarray(0, 16);
  return last.every((byte) => byte === 0) || isSigningBlockEnd(last);
}

/** Follows entries from `start`. It tells how far it came, and whether they lead to the scanner's end. */
function* followRun(scanner: Scanner, start: number): Steps<{ reached: number; isDead: boolean }> {
  for (let at = start; at < scanner.end; ) {
    const end = yield* entryEnd(scanner, at);
    if (end === undefined || end > scanner.end)
      return { reached: end === Infinity ? scanner.end : at, isDead: false };
    at = yield* scanner.find(end, [LOCAL_SIGNATURE, END_SIGNATURE]);
    // A file that starts with an entry has no stub, so anything may lie between its entries.
    if (start > 0 && !(yield* isPadding(scanner, end, at))) return { reached: at, isDead: false };
  }
  return { reached: scanner.end, isDead: true };
}

/** The length of what comes before the archive: up to the first of a run of entries that leads to the live ones. */
export function* findPrefix(source: AnySource, directory: Directory, signal?: AbortSignal): Steps<number> {
  const first = directory.dataStart;
  if (first <= 0 || directory.dataFloor) return 0;
  const scanner = new Scanner(source, first, signal);
  let start = yield* scanner.find(0, [LOCAL_SIGNATURE]);
  for (let waste = 0; start < first; ) {
    const { reached, isDead } = yield* followRun(scanner, start);
    if (isDead) break;
    waste += reached - start;
    start = waste > MOST_WASTE * first ? first : yield* scanner.find(start + 1, [LOCAL_SIGNATURE]);
  }
  const isMarker =
    start === 4 && [DESCRIPTOR_SIGNATURE, UNSPLIT_SIGNATURE].includes(u32(yield* scanner.from(0, 4), 0));
  return isMarker ? 0 : start;
}
