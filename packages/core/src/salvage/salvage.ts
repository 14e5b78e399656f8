import { ignore, unlessAborted } from '../base/abort.js';
import { concat, EMPTY } from '../base/bytes.js';
import { type AnySource, discard } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import { countBelow, Directory } from '../directory/directory.js';
import { hasSignature } from '../directory/find-end.js';
import { isVolumeSet } from '../directory/volumes.js';
import { resolveSettings, type Settings } from '../entry/settings.js';
import { toZipError, ZipError } from '../errors.js';
import { FLAG_MASKED, LOCAL_SIGNATURE } from '../format/constants.js';
import { readName } from '../format/entry-name.js';
import type { Header } from '../format/header.js';
import { checkLimit } from '../limits.js';
import { checkOptions } from '../options.js';
import type { Source, Storage } from '../plugins/storage.js';
import type { OperationOptions } from '../progress.js';
import { openSnapshot, openSource, type ReaderOptions } from '../reader/open.js';
import { ZipReader } from '../reader/reader.js';
import { Snapshot } from '../reader/snapshot.js';
import { warnOfUnknownOptions } from '../unknown-options.js';
import { asDamage, type Candidate, centralRecordOf, Tester } from './candidate.js';
import { failOverlaps, mendDirectory, rebuildDirectory, tryDirectory } from './rebuild.js';
import { type Found, MOST_DAMAGED, Walk } from './walk.js';

/** What {@link salvage} takes. `strict` has no effect. */
export interface SalvageOptions extends ReaderOptions, OperationOptions {}

/** Something that {@link salvage} could not save. */
export interface LostEntry {
  /** The entry's name; absent for a stretch of bytes in which no header survives. */
  readonly name?: string;
  /** Where it starts in the file. */
  readonly offset: number;
  /** What is wrong with it. */
  readonly error: ZipError;
}

/** What {@link salvage} gives. */
export interface Salvaged {
  /** Holds every intact entry, and those that could not be checked for want of a codec or password. Close it. */
  readonly reader: ZipReader;
  /** What is known to be missing, in file order. */
  readonly lost: readonly LostEntry[];
}

/** Marks the local headers at `positions` as masked, so that a copy writes them anew from the directory. */
function maskHeaders(source: AnySource, positions: readonly number[]): Source {
  const flags = Float64Array.from(positions, (position) => position + 7).sort();
  return {
    size: source.size,
    async read(offset, length) {
      const bytes = await source.read(offset, length);
      const inside = flags.subarray(countBelow(flags, offset), countBelow(flags, offset + bytes.length));
      const masked = inside.length ? new Uint8Array(bytes) : bytes;
      for (const at of inside) masked[at - offset] |= FLAG_MASKED >> 8;
      return masked;
    },
    close: async () => source.close(),
  };
}

/** The stretches before and between entries that nothing accounts for. A split marker is too short to count. */
function findGaps({ found, remnants }: Walk, candidates: readonly Candidate[], size: number): LostEntry[] {
  const known = new Set(candidates.map(({ header }) => header.offset));
  const gaps: LostEntry[] = [];
  let offset: number | undefined = 0;
  const reach = (position: number): void => {
    if (offset === undefined || position - offset <= 4 || known.has(offset)) return;
    const message = `No header survives in ${position - offset} bytes at offset ${offset}`;
    gaps.push({ offset, error: new ZipError(position < size ? 'BAD_HEADER' : 'TRUNCATED', message) });
  };
  for (const { header, next, doubtful } of found) {
    if (doubtful) continue;
    reach(header.offset);
    offset = next;
  }
  reach(remnants.at(0)?.position ?? size);
  return gaps;
}

/** Where the archive that opened starts. Past 0, it may be one that is stored inside a truncated archive. */
function startOf({ end }: Snapshot): number {
  return end.shift ?? 0;
}

/** Deflate puts this many bytes before data that it does not compress. */
const STORED_BLOCK_HEADER = 5;

/** A stray header in a prefix is no outer archive. One has an intact entry, or an entry whose data starts at `start`. */
function showsOuter({ error, doubtful, dataStart }: Found, start: number): boolean {
  return (!error && !doubtful) || start === dataStart || start === dataStart + STORED_BLOCK_HEADER;
}

/**
 * Whether the archive that opened is whole in itself, and the walk met another archive's headers first and none of
 * this directory's records outside them.
 */
async function isInner(opened: Snapshot, { found, remnants }: Walk): Promise<boolean> {
  const { dataStart, dataEnd, bytes, count } = opened.directory;
  return (
    found.some((item) => item.header.offset < startOf(opened) && showsOuter(item, startOf(opened))) &&
    !remnants.some(({ position }) => position >= dataEnd && position < dataEnd + bytes.length) &&
    (count === 0 || runSteps(hasSignature(opened.source, dataStart, LOCAL_SIGNATURE)))
  );
}

function lostEntry(header: Header, cause: ZipError, { charset }: Settings, isNamed: boolean): LostEntry {
  const name = readName(header, charset);
  return { name, offset: header.offset, error: isNamed ? toZipError(cause, cause.code, name) : cause };
}

async function recover(
  source: AnySource,
  opened: Snapshot | ZipError,
  settings: Settings,
  options: SalvageOptions,
): Promise<Salvaged> {
  const quiet = { ...settings, warn: ignore };
  const tester = new Tester(source, quiet, options.onProgress);
  const startWalk = (): Promise<Walk> => new Walk(tester).run();
  let whole = opened instanceof Snapshot ? opened : undefined;
  let walk = !whole || startOf(whole) > 0 ? await startWalk() : undefined;
  if (whole && walk && (await isInner(whole, walk))) whole = undefined;

  let candidates: Candidate[];
  let gaps: LostEntry[] = [];
  if (whole) {
    candidates = await tryDirectory(whole, tester);
    if (candidates.every(({ error, stale }) => !error && !stale))
      return { reader: new ZipReader(whole), lost: [] };
    // Under a zipped directory the local headers are masks, and no signature covers what they say.
    if (!whole.listing && candidates.some(({ error }) => error))
      candidates = await mendDirectory(candidates, walk ?? (await startWalk()), tester);
  } else {
    walk ??= await startWalk();
    candidates = await rebuildDirectory(walk, tester);
    if (candidates.length === 0 && opened instanceof ZipError) throw opened;
    if (!walk.isWhole) gaps = findGaps(walk, candidates, source.size);
  }
  if (settings.checks.overlap !== false) failOverlaps(candidates);

  const kept = candidates.filter(({ error }) => !error);
  // An error holds a kilobyte of stack trace, so past the first thousands, entries share theirs.
  const lost = candidates
    .filter(({ error }) => error)
    .map(({ header, error }, index) => lostEntry(header, error as ZipError, settings, index < MOST_DAMAGED));
  const records = concat(kept.map(({ header }) => centralRecordOf(header)));
  checkLimit(settings.limits, 'directorySize', records.length);
  const directory = new Directory(records, source.size, (_, offset) => offset, settings.limits);
  const stale = kept.filter((candidate) => candidate.stale).map(({ header }) => header.offset);
  const end = whole?.end ?? walk?.end ?? { comment: EMPTY, zip64: false };
  const snapshot = new Snapshot(
    stale.length ? maskHeaders(source, stale) : source,
    directory,
    end,
    settings,
    whole?.listing,
  ).checked();
  return { reader: new ZipReader(snapshot), lost: [...lost, ...gaps].sort((a, b) => a.offset - b.offset) };
}

/**
 * Opens what is left of a damaged archive, reading all of it. A missing or damaged directory is rebuilt
 * from the local headers. The storage is not changed: copy the reader's entries to a new archive.
 */
export async function salvage(storage: Storage, given: SalvageOptions = {}): Promise<Salvaged> {
  const options = checkOptions(given);
  warnOfUnknownOptions(options);
  const settings = resolveSettings({ ...options, strict: false }, storage);
  const { signal } = settings;
  const opened = await runSteps(openSnapshot(storage, options, settings), signal).catch(asDamage);
  // These are about a zipped directory, without which the masked local headers are of no use.
  if (opened instanceof ZipError && /PASSWORD|UNSUPPORTED|SIGNATURE/.test(opened.code)) throw opened;
  const source = opened instanceof Snapshot ? opened.source : await openSource(storage, options);
  try {
    // The last volume of a standard set starts in mid-entry, unlike an archive whose disk number is damaged.
    const lacksVolume =
      opened instanceof ZipError && opened.code === 'MISSING_VOLUME' && !isVolumeSet(source);
    if (lacksVolume && !(await runSteps(hasSignature(source, 0, LOCAL_SIGNATURE)))) throw opened;
    return await unlessAborted(recover(source, opened, settings, options), signal);
  } catch (error) {
    await runSteps(discard(source));
    signal?.throwIfAborted();
    throw error;
  }
}
