import { EMPTY } from '../base/bytes.js';
import { bytesSource, io } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import { Directory } from '../directory/directory.js';
import { isVolumeSet } from '../directory/volumes.js';
import type { Settings } from '../entry/settings.js';
import { isMissing, ZipError } from '../errors.js';
import type { Storage } from '../plugins/storage.js';
import { openSnapshot, type ReaderOptions } from '../reader/open.js';
import { Snapshot } from '../reader/snapshot.js';

/** The committed state on which an editor builds. */
export interface Base {
  readonly snapshot: Snapshot;
  /** What the storage must still hold for a commit to land. */
  readonly ifVersion: string | null | undefined;
  /** Whether there is an archive yet. */
  readonly exists: boolean;
}

export async function loadBase(
  storage: Storage,
  options: ReaderOptions & { readonly mustExist?: boolean },
  settings: Settings,
): Promise<Base> {
  try {
    const snapshot = await runSteps(openSnapshot(storage, options, settings), settings.signal);
    return { snapshot, ifVersion: snapshot.source.version, exists: true };
  } catch (error) {
    if (options.mustExist) throw error;
    let ifVersion: Base['ifVersion'] = null;
    if (!isMissing(error)) {
      // An empty file, as `mktemp` makes, holds nothing to lose.
      if (!(error instanceof ZipError && error.code === 'EMPTY_FILE')) throw error;
      const source = await io(() => storage.open());
      await source.close();
      if (source.size > 0) return loadBase(storage, options, settings);
      ifVersion = source.version;
    }
    const directory = new Directory(EMPTY, 0, () => 0, settings.limits);
    const snapshot = new Snapshot(bytesSource(EMPTY), directory, { comment: EMPTY, zip64: false }, settings);
    return { snapshot, ifVersion, exists: false };
  }
}

export function checkEditable(
  { source, listing, settings }: Snapshot,
  { volumes }: Pick<Storage, 'volumes'>,
): void {
  const wayOut = 'copy its entries to a new archive first, as `zipwright merge` does';
  if (isVolumeSet(source) && (source.isSequential || !volumes?.begin))
    throw new ZipError(
      'READ_ONLY',
      `A set whose volumes are not all at hand and writable cannot be edited; ${wayOut}`,
    );
  if (listing)
    throw new ZipError('READ_ONLY', `An archive with a zipped directory cannot be edited; ${wayOut}`);
  if (settings.extensions.some((extension) => extension.listing)) {
    throw new TypeError('Only a ZipWriter can zip the directory');
  }
}
