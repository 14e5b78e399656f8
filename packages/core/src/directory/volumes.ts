// What the reader needs of volumes. The work is in volumes/, which only storages that have volumes bundle.
import { type AnySource, discard } from '../base/source.js';
import { acquire, notSynchronous, type Steps } from '../base/steps.js';
import { ZipError } from '../errors.js';
import { MAX16 } from '../format/constants.js';
import type { JoinedSource, Source, Storage, VolumeOptions } from '../plugins/storage.js';
import type { Warn } from '../warnings.js';
import { type End, findEnd } from './find-end.js';

export function isVolumeSet(source: AnySource | JoinedSource): source is JoinedSource {
  return 'starts' in source;
}

/** Finds the end record in `source` and, if it is that of a split set, brings in the other volumes. */
export function* findVolumes(
  { volumes }: Storage,
  source: AnySource | JoinedSource,
  options: VolumeOptions,
  { warn, isSync }: { readonly warn: Warn; readonly isSync: boolean },
): Steps<{ source: AnySource | JoinedSource; end: End; starts?: readonly number[] }> {
  let end: End;
  try {
    end = yield* findEnd(source);
  } catch (error) {
    throw isVolumeSet(source) && (error as ZipError).code === 'TRUNCATED' ? source.lacksNext() : error;
  }
  if (end.volume === 0 || options.ignoreDiskNumbers) return { source, end };
  if (end.volume === MAX16 && !end.zip64) {
    warn('DISK_NUMBERS', 'The disk number is 65535');
    return { source, end };
  }
  if (!volumes)
    throw new ZipError('MISSING_VOLUME', `The storage has only volume ${end.volume + 1} of a set`);
  if (isSync) throw notSynchronous('The archive is a set of volumes');
  const joining = volumes.sets.openSplit(end.volume + 1, source as Source, options);
  const set = yield* acquire(joining, (late) => late.close());
  yield* discard(source);
  return { source: set, end, starts: set.starts };
}
