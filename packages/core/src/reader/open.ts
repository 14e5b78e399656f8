import { opening } from '../base/abort.js';
import { u64 } from '../base/bytes.js';
import { type AnySource, discard, io } from '../base/source.js';
import { acquire, type Steps, wait } from '../base/steps.js';
import { Directory } from '../directory/directory.js';
import { checkCount, isListing, loadDirectory } from '../directory/load.js';
import { findVolumes } from '../directory/volumes.js';
import type { ReadingOptions, Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { FIELD_LISTING } from '../format/constants.js';
import { findField } from '../format/extra-fields.js';
import { checkLimit } from '../limits.js';
import type { Source, Storage, VolumeOptions } from '../plugins/storage.js';
import { readBytes } from './content.js';
import { Snapshot } from './snapshot.js';

/** What {@link ZipReader.open} takes. */
export interface ReaderOptions extends ReadingOptions, VolumeOptions {}

/** A writer that commits in place this often during one opening is reported rather than waited out. */
const MOST_ATTEMPTS = 100;

export function checkStorage(storage: Storage): void {
  if (typeof storage?.open !== 'function')
    throw new TypeError('Pass a storage, such as file(path) or memory(bytes)');
}

function* load(
  storage: Storage,
  first: AnySource,
  options: VolumeOptions,
  settings: Settings,
): Steps<Snapshot> {
  const { source, end, starts } = yield* findVolumes(storage, first, options, settings);
  try {
    const { directory, locate } = yield* loadDirectory(source, end, starts, settings);
    const outer = new Snapshot(source, directory, end, settings);
    if (!isListing(directory)) return outer.checked();
    const listing = outer.entry(0);
    checkLimit(settings.limits, 'directorySize', listing.size);
    const inner = new Directory(
      yield* readBytes(outer, listing, {}),
      directory.positions[0],
      locate,
      settings.limits,
    );
    checkCount(inner, u64(findField(listing.header.extra, FIELD_LISTING) as Uint8Array, 0), settings.warn);
    return new Snapshot(source, inner, end, settings, listing).checked();
  } catch (error) {
    if (source !== first) yield* discard(source);
    throw error;
  }
}

function* isDisturbed(source: AnySource): Steps<boolean> {
  try {
    return !!(yield* wait(source.disturbed?.()));
  } catch {
    return false;
  }
}

/** The archive's bytes, be they one file or a binary set. */
export function openSource(
  storage: Storage,
  { signal, volumeName, onWarning }: ReaderOptions,
): Promise<Source> {
  const openWhole = async (): Promise<Source> => io(() => storage.open({ signal, onWarning }), signal);
  return opening(
    storage.volumes?.sets.open(openWhole, volumeName) ?? openWhole(),
    (late) => late.close(),
    signal,
  );
}

/** Loads the directory, and starts again if a rival has overwritten it meanwhile. */
export function* openSnapshot(
  storage: Storage,
  options: ReaderOptions,
  settings: Settings,
  open: () => AnySource | Promise<AnySource> = () => openSource(storage, options),
): Steps<Snapshot> {
  checkStorage(storage);
  const { signal } = settings;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    signal?.throwIfAborted();
    const source = yield* acquire(open(), (late) => late.close());
    let snapshot: Snapshot | undefined;
    let failure: unknown;
    try {
      snapshot = yield* load(storage, source, options, settings);
    } catch (error) {
      failure = error;
    }
    // A split set has its own source, and is never edited in place.
    if (snapshot && snapshot.source !== source) return snapshot;
    const disturbed = yield* isDisturbed(source);
    if (snapshot && !disturbed && !signal?.aborted) return snapshot;
    yield* discard(source);
    signal?.throwIfAborted();
    if (!disturbed) throw failure;
  }
  throw new ZipError('SOURCE_CHANGED', 'The archive keeps changing while it is opened');
}
