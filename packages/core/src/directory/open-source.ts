import { io } from '../base/source.js';
import { ZipError } from '../errors.js';
import { MAX16 } from '../format/constants.js';
import type { Source, Storage } from '../plugins/storage.js';
import type { Warn } from '../warnings.js';
import { type End, findEnd } from './find-end.js';
import { isMissing, type JoinedSource, missingVolume } from './joined-source.js';
import { binaryVolumeName, type VolumeName, zipVolumeName } from './volume-names.js';
import { openSet } from './volume-sets.js';

/** How to find an archive's volumes. */
export interface VolumeOptions {
  /** Names the volumes of a set that does not use the usual names. */
  readonly volumeName?: VolumeName;
  /** Reads an archive whose disk numbers are wrong as one volume. */
  readonly ignoreDiskNumbers?: boolean;
}

/** A storage whose volumes cannot all be present at once joins them itself. */
export interface MediaStorage extends Storage {
  joinMedia?(count: number, lastSize: number): JoinedSource;
}

export interface OpenedSource {
  source: Source | JoinedSource;
  end: End;
  /** Where the volumes start, when offsets count from there. */
  starts?: readonly number[];
}

/** A binary set is one archive cut into pieces. It is opened by its first piece or by the name of the whole. */
export async function openBytes(
  storage: Storage,
  { volumeName = binaryVolumeName, signal }: VolumeOptions & { signal?: AbortSignal },
): Promise<Source | JoinedSource> {
  const { volumes } = storage;
  const pieces = async (): Promise<JoinedSource | undefined> => {
    const set = volumes && (await openSet(volumes, (volume) => volumeName(volume, volumes.name), Infinity));
    return set?.starts.length ? set : undefined;
  };
  const set = volumes?.name.endsWith('.001') ? await pieces() : undefined;
  return (
    set ??
    io(() => storage.open({ signal }), signal).catch(async (error) => {
      return (isMissing(error) && (await pieces())) || Promise.reject(error);
    })
  );
}

/** Finds the end record in `source` and, if it belongs to a split set, brings in the other volumes. */
export async function findVolumes(
  storage: MediaStorage,
  source: Source | JoinedSource,
  options: VolumeOptions,
  warn: Warn,
): Promise<OpenedSource> {
  const { volumes } = storage;
  const end = await findEnd(source).catch((error) => {
    if (!volumes || !('starts' in source) || error.code !== 'TRUNCATED') throw error;
    throw missingVolume((options.volumeName ?? binaryVolumeName)(source.starts.length, volumes.name), error);
  });
  if (end.volume === 0 || options.ignoreDiskNumbers) return { source, end };
  if (end.volume === MAX16 && !end.zip64) {
    warn('DISK_NUMBERS', 'The disk number is 65535; the archive was read as one volume');
    return { source, end };
  }
  let set = storage.joinMedia?.(end.volume + 1, source.size);
  if (!set) {
    if (!volumes) {
      throw new ZipError(
        'MISSING_VOLUME',
        `This is volume ${end.volume + 1} of a set; the storage has no others`,
      );
    }
    const { volumeName = zipVolumeName } = options;
    const name = (volume: number): string =>
      volume < end.volume ? volumeName(volume, volumes.name) : volumes.name;
    set = await openSet(volumes, name, end.volume + 1);
  }
  await source.close();
  return { source: set, end, starts: set.starts };
}
