import { opening, unlessAborted } from '../base/abort.js';
import { u64 } from '../base/bytes.js';
import { ignore } from '../base/chunks.js';
import { io } from '../base/source.js';
import { Directory } from '../directory/directory.js';
import { checkCount, isListing, loadDirectory } from '../directory/load.js';
import { findVolumes } from '../directory/volumes.js';
import type { ReadingOptions, Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { FIELD_LISTING } from '../format/constants.js';
import { findField } from '../format/extra-fields.js';
import { checkLimit } from '../limits.js';
import type { Source, Storage, VolumeOptions } from '../plugins/storage.js';
import { contentBytes } from './content.js';
import { Snapshot } from './snapshot.js';

/** What {@link ZipReader.open} takes. */
export interface ReaderOptions extends ReadingOptions, VolumeOptions {}

/** A writer that commits in place this often during one opening is reported rather than waited out. */
const MOST_ATTEMPTS = 100;

async function load(
  storage: Storage,
  first: Source,
  options: VolumeOptions,
  settings: Settings,
): Promise<Snapshot> {
  const { source, end, starts } = await findVolumes(storage, first, options, settings.warn);
  try {
    const { directory, locate } = await loadDirectory(source, end, starts, settings);
    const outer = new Snapshot(source, directory, end, settings);
    if (!isListing(directory)) return outer.checked();
    const listing = outer.entry(0);
    checkLimit(settings.limits, 'directorySize', listing.size);
    const inner = new Directory(
      await contentBytes(outer, listing, {}),
      directory.positions[0],
      locate,
      settings.limits,
    );
    checkCount(inner, u64(findField(listing.header.extra, FIELD_LISTING) as Uint8Array, 0), settings.warn);
    return new Snapshot(source, inner, end, settings, listing).checked();
  } catch (error) {
    if (source !== first) await source.close().catch(ignore);
    throw error;
  }
}

/** The archive's bytes, be they one file or a binary set. */
export function openSource(
  storage: Storage,
  { signal, volumeName, onWarning }: ReaderOptions,
): Promise<Source> {
  const openWhole = (): Promise<Source> => io(() => storage.open({ signal, onWarning }), signal);
  return opening(
    storage.volumes?.sets.open(openWhole, volumeName) ?? openWhole(),
    (late) => late.close(),
    signal,
  );
}

export async function openSnapshot(
  storage: Storage,
  options: ReaderOptions,
  settings: Settings,
): Promise<Snapshot> {
  if (typeof storage?.open !== 'function')
    throw new TypeError('Pass a storage, such as file(path) or memory(bytes)');
  const { signal } = settings;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    signal?.throwIfAborted();
    const source = await openSource(storage, options);
    const [loaded] = await Promise.allSettled([
      opening(load(storage, source, options, settings), (late) => late.source.close(), signal),
    ]);
    // A split set has its own source, and is never edited in place.
    if (loaded.status === 'fulfilled' && loaded.value.source !== source) return loaded.value;
    const disturbed = await unlessAborted(source.disturbed?.(), signal).catch(ignore);
    if (loaded.status === 'fulfilled' && !disturbed && !signal?.aborted) return loaded.value;
    await source.close().catch(ignore);
    signal?.throwIfAborted();
    if (loaded.status === 'rejected' && !disturbed) throw loaded.reason;
  }
  throw new ZipError('SOURCE_CHANGED', 'The archive keeps changing while it is opened');
}
