// What the reader needs of volumes. The work is in volumes/, which only storages that have volumes bundle.
import { ZipError } from '../errors.js';
import { MAX16 } from '../format/constants.js';
import type { JoinedSource, Source, Storage, VolumeOptions } from '../plugins/storage.js';
import type { Warn } from '../warnings.js';
import { type End, findEnd } from './find-end.js';

/** Finds the end record in `source` and, if it is that of a split set, brings in the other volumes. */
export async function findVolumes(
  { volumes }: Storage,
  source: Source | JoinedSource,
  options: VolumeOptions,
  warn: Warn,
): Promise<{ source: Source | JoinedSource; end: End; starts?: readonly number[] }> {
  const end = await findEnd(source).catch((error) => {
    throw 'starts' in source && error.code === 'TRUNCATED' ? source.lacksNext() : error;
  });
  if (end.volume === 0 || options.ignoreDiskNumbers) return { source, end };
  if (end.volume === MAX16 && !end.zip64) {
    warn('DISK_NUMBERS', 'The disk number is 65535');
    return { source, end };
  }
  if (!volumes)
    throw new ZipError('MISSING_VOLUME', `The storage has only volume ${end.volume + 1} of a set`);
  const set = await volumes.sets.openSplit(end.volume + 1, source, options);
  await source.close();
  return { source: set, end, starts: set.starts };
}
