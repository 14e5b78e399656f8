import { eachChunk } from '../base/chunks.js';
import { runSteps } from '../base/steps.js';
import { holdsArchive } from '../directory/nested.js';
import type { Scanner } from '../directory/signature-scan.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR, FLAG_MASKED, METHOD_STORE } from '../format/constants.js';
import type { Header } from '../format/header.js';
import { Cursor } from '../forward/cursor.js';
import { startsRecord } from '../forward/records.js';
import { StoredData } from '../forward/stored-data.js';
import { StreamedEntry } from '../forward/streamed-entry.js';
import { asDamage, type Candidate, type Tester } from './candidate.js';

/** A candidate, and where the search goes on. */
export interface LocalEntry extends Candidate {
  readonly dataStart: number;
  /** The position after the entry and its descriptor, where that is certain. */
  readonly next?: number;
  /** Otherwise, up to where the bytes are likely to be its data. */
  readonly claim?: number;
  /** How far the search for its end has read, when that was in vain. */
  readonly searched?: number;
}

/** A local header that has been read. */
interface Site {
  readonly scanner: Scanner;
  readonly tester: Tester;
  readonly header: Header;
  readonly dataStart: number;
  /** How far to look for the end. */
  readonly limit: number;
}

export function cursorAt(scanner: Scanner, position: number, end: number, { signal }: Settings): Cursor {
  let at = position;
  return new Cursor(async () => {
    signal?.throwIfAborted();
    if (at >= end) return { done: true, value: undefined };
    const value = (await runSteps(scanner.from(at, 1))).subarray(0, end - at);
    at += value.length;
    return { value };
  }, position);
}

async function withSizes({ scanner, tester, header, dataStart, limit }: Site): Promise<LocalEntry> {
  const { compressedSize, size, method, flags } = header;
  const end = dataStart + compressedSize;
  const candidate: Candidate =
    flags & FLAG_MASKED
      ? {
          header,
          end,
          error: new ZipError('BAD_DIRECTORY', 'Only the zipped directory describes this entry'),
        }
      : await tester.tryLocal(header, limit);
  const followed =
    end <= scanner.end && (end + 4 > scanner.end || startsRecord(await runSteps(scanner.from(end, 4)), 0));
  if (candidate.verified || followed) return { ...candidate, dataStart, next: end };
  // The two sizes bear each other out, unless one of them is the damage.
  const credible = method === METHOD_STORE ? compressedSize === size : compressedSize <= size * 1.01 + 64;
  return { ...candidate, dataStart, claim: credible ? end : undefined, searched: candidate.end };
}

async function withDescriptor({ scanner, tester, header, dataStart, limit }: Site): Promise<LocalEntry> {
  const { settings } = tester;
  // The first candidate is nearly always the real one, and is found without decoding.
  let cursor = cursorAt(scanner, dataStart, limit, settings);
  const data = new StoredData(cursor, header, settings, 'signature');
  const missing = await data.skip().then(() => undefined, asDamage);
  const first = missing
    ? undefined
    : { ...(await tester.tryLocal(data.header, limit)), dataStart, next: cursor.position };
  if (first && !first.error) return first;

  cursor = cursorAt(scanner, dataStart, limit, settings);
  const streamed = new StreamedEntry(cursor, header, 0, settings);
  const error = await runSteps(eachChunk(streamed.content({}))).catch(asDamage);
  if (!error) {
    await streamed.leave();
    return {
      ...(await tester.tryLocal(streamed.entry.header, limit)),
      dataStart,
      next: cursor.position,
      searched: missing && limit,
    };
  }
  if (first) return { ...first, searched: cursor.position };
  // Cut off, or only the descriptor is damaged? A codec that wants more tells, and so does a stored archive.
  const swallows =
    header.method === METHOD_STORE
      ? await runSteps(holdsArchive(scanner, dataStart))
      : error.code === 'TRUNCATED' && streamed.wantsMore;
  const cause = /BAD_DATA|MISMATCH/.test(error.code) ? error : (missing ?? error);
  return {
    header,
    end: dataStart,
    error: cause,
    dataStart,
    claim: swallows ? scanner.end : undefined,
    searched: limit,
  };
}

/** Finds the end of an entry, and tries it. */
export function localEntryAt(site: Site): Promise<LocalEntry> {
  const { flags } = site.header;
  return flags & FLAG_DESCRIPTOR && !(flags & FLAG_MASKED) ? withDescriptor(site) : withSizes(site);
}
