import { checkOptions } from '../options.js';
import type { Storage } from '../plugins/storage.js';
import { warnOfUnknownOptions } from '../unknown-options.js';
import { checkVolumeSize } from './cutter.js';
import { dropMarker } from './unsplit.js';
import { beginSet, type SplitOptions } from './write-set.js';

/**
 * A storage to which a writer or an editor writes a set of volumes. The set replaces the old archive or set
 * as a whole, and becomes an ordinary archive if it fits one volume. Reading a set needs no wrapper.
 */
export function split(storage: Storage, given: SplitOptions): Storage {
  const options = checkOptions(given, { onVolumeEnd: 'function', volumeName: 'function' });
  warnOfUnknownOptions(options);
  const { volumes } = storage;
  checkVolumeSize(options.size);
  if (![undefined, 'zip', 'binary'].includes(options.style))
    throw new RangeError("style must be 'zip' or 'binary'");
  if (!volumes) throw new TypeError('The storage has no volumes; use file() or memoryVolumes()');
  return {
    ...storage,
    canKeep: false,
    beginSync: undefined,
    volumes: { ...volumes, sets: { ...volumes.sets, replace: undefined, rewrite: undefined } },
    open: (openOptions) => storage.open(openOptions),
    begin: (beginOptions) => beginSet(volumes, options, beginOptions, () => dropMarker(storage)),
  };
}
