import { ZipError } from '../errors.js';
import { checkOptions } from '../options.js';
import type { BeginOptions, Storage, Transaction, VolumeAccess, VolumeName } from '../plugins/storage.js';
import { checkVolumeSize, cutter } from './cutter.js';
import { currentVolumes, rivalSet, survey } from './sets.js';
import { dropMarker } from './unsplit.js';
import { binaryVolumeName, zipVolumeName } from './volume-names.js';

/** What {@link split} takes. */
export interface SplitOptions {
  /** The most bytes in one volume. Some tools want at least 64 KiB. */
  readonly size: number;
  /** `zip`, the default, writes `a.z01`, `a.z02` … `a.zip`. `binary` cuts an archive into `a.zip.001` and on. */
  readonly style?: 'zip' | 'binary';
  /** Names the volumes otherwise. Readers need the same function. */
  readonly volumeName?: VolumeName;
}

async function beginSet(
  storage: Storage,
  access: VolumeAccess,
  options: SplitOptions,
  { ifVersion, signal, onWarning }: BeginOptions,
): Promise<Transaction> {
  const standard = options.style !== 'binary';
  const { volumeName = standard ? zipVolumeName : binaryVolumeName } = options;
  const name = (volume: number): string => volumeName(volume, access.name);
  const refuseIfTaken = async (taken: string): Promise<void> => {
    if (ifVersion === null && (await survey(access, () => taken, 0, 1)).length) {
      throw new ZipError('CONFLICT', `${taken} exists already`, { actual: taken });
    }
  };
  if (typeof ifVersion === 'string')
    throw new ZipError('UNSUPPORTED_OPERATION', 'Only a ZipWriter can write volumes');
  await refuseIfTaken(access.name);
  await refuseIfTaken(name(0));
  // Volumes that this archive does not own stay as they are, unless it is known that they are leftovers.
  const own = new Set(ifVersion === null ? [] : await currentVolumes(access, options.volumeName));
  const rival = standard ? await rivalSet(access, volumeName) : undefined;
  const mayReplace = (volume: string): boolean =>
    volume === access.name || !standard || (!rival && (own.has(volume) || !!access.list));
  const set = await access.begin?.({ signal, onWarning });
  if (!set) throw new ZipError('READ_ONLY', 'The storage is read-only');
  const names = new Set<string>();
  const endVolume = async (as: string): Promise<void> => {
    if (names.has(as)) throw new RangeError(`Two volumes are named ${as}`);
    names.add(as);
    await refuseIfTaken(as);
    if (!mayReplace(as) && (await survey(access, () => as, 0, 1)).length) {
      const message = `${as} ${rival ? `is a volume of ${rival}` : 'may be a volume of another archive'}; choose another name, or pass volumeName`;
      throw new ZipError('CONFLICT', message, { actual: as });
    }
    await set.endVolume(as);
  };
  return cutter(
    {
      async start(volume) {
        if (volume > 0) await endVolume(name(volume - 1));
        return options.size;
      },
      write: (bytes) => set.write(bytes),
      patch: set.patch?.bind(set),
      abort: () => set.abort(),
      async commit(count) {
        const numbered = standard || count === 1 ? count - 1 : count;
        await endVolume(numbered < count ? access.name : name(count - 1));
        // Any volume that continues the numbering would be taken for part of this set.
        const beyond = (await survey(access, name, numbered)).map((_, index) => name(numbered + index));
        const old = ifVersion === null ? [] : await currentVolumes(access, options.volumeName);
        const stale = new Set([access.name, ...old, ...beyond]);
        await set.commit([...stale].filter((candidate) => !names.has(candidate) && mayReplace(candidate)));
        if (standard && count === 1) await dropMarker(storage);
      },
    },
    standard,
  );
}

/**
 * A storage to which a {@link ZipWriter} writes a set of volumes. The set replaces the old archive or set
 * as a whole, and becomes an ordinary archive if it fits one volume. Reading a set needs no wrapper.
 */
export function split(storage: Storage, given: SplitOptions): Storage {
  const options = checkOptions(given);
  const { volumes } = storage;
  checkVolumeSize(options.size);
  if (![undefined, 'zip', 'binary'].includes(options.style))
    throw new RangeError("style must be 'zip' or 'binary'");
  if (!volumes) throw new TypeError('The storage has no volumes; use file() or memoryVolumes()');
  return {
    ...storage,
    canKeep: false,
    beginSync: undefined,
    volumes: { ...volumes, sets: { ...volumes.sets, replace: undefined } },
    open: (openOptions) => storage.open(openOptions),
    begin: (beginOptions) => beginSet(storage, volumes, options, beginOptions),
  };
}
