import { ZipError } from '../errors.js';
import type { BeginOptions, Transaction, VolumeAccess, VolumeName } from '../plugins/storage.js';
import { cutter } from './cutter.js';
import { currentVolumes, rivalSet, standardNames, survey } from './survey.js';
import { binaryVolumeName, zipVolumeName } from './volume-names.js';

/** What {@link split} takes. */
export interface SplitOptions {
  /** The most bytes in one volume. Some tools want at least 64 KiB. */
  readonly size: number;
  /** `zip`, the default, writes `a.z01`, `a.z02` … `a.zip`. `binary` cuts an archive into `a.zip.001` and on. */
  readonly style?: 'zip' | 'binary';
  /** Names the volumes otherwise. Readers need the same function. */
  readonly volumeName?: VolumeName;
  /** Told of each volume as it is finished, and awaited. All volumes appear together, when the set is committed. */
  readonly onVolumeEnd?: (volume: FinishedVolume) => unknown;
}

/** A volume that has all its bytes. */
export interface FinishedVolume {
  /** Its number, from 0. */
  readonly volume: number;
  /** The name that it gets. */
  readonly name: string;
  /** Its length in bytes. */
  readonly size: number;
}

/** The volume whose version stands for what an edit builds on. It throws `CONFLICT` if that has changed. */
async function basisOf(
  access: VolumeAccess,
  version: string,
  volumeName = binaryVolumeName,
): Promise<{ name: string; version: string }> {
  for (const name of [access.name, volumeName(0, access.name)]) {
    const [seen] = await survey(access, () => name, 0, 1);
    if (seen?.version === version) return { name, version };
    if (seen) break;
  }
  throw new ZipError('CONFLICT', 'Another writer has changed the archive');
}

/** `onUnsplit` follows the commit of a standard set that has needed only one volume. */
export async function beginSet(
  access: VolumeAccess,
  options: SplitOptions,
  { ifVersion, signal, onWarning }: BeginOptions,
  onUnsplit?: () => Promise<void>,
): Promise<Transaction> {
  const standard = options.style !== 'binary';
  const isEdit = typeof ifVersion === 'string';
  const { volumeName = !standard ? binaryVolumeName : isEdit ? await standardNames(access) : zipVolumeName } =
    options;
  const checkBasis = async () => (isEdit ? basisOf(access, ifVersion, options.volumeName) : undefined);
  const name = (volume: number): string => volumeName(volume, access.name);
  const refuseIfTaken = async (taken: string): Promise<void> => {
    if (ifVersion === null && (await survey(access, () => taken, 0, 1)).length) {
      throw new ZipError('CONFLICT', `${taken} exists already`, {
        actual: taken,
        remedy: { kind: 'replace' },
      });
    }
  };
  await checkBasis();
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
  let size = 0;
  const endVolume = async (as: string): Promise<void> => {
    if (names.has(as)) throw new RangeError(`Two volumes are named ${as}`);
    names.add(as);
    await refuseIfTaken(as);
    if (!mayReplace(as) && (await survey(access, () => as, 0, 1)).length) {
      const message = `${as} ${rival ? `is a volume of ${rival}` : 'may be a volume of another archive'}`;
      const remedy = { kind: 'volumeName', advice: 'Choose another name, or pass volumeName.' };
      throw new ZipError('CONFLICT', message, { actual: as, remedy });
    }
    await set.endVolume(as);
    await options.onVolumeEnd?.({ volume: names.size - 1, name: as, size });
    size = 0;
  };
  return cutter(
    {
      async start(volume) {
        if (volume > 0) await endVolume(name(volume - 1));
        return options.size;
      },
      write(bytes) {
        size += bytes.length;
        return set.write(bytes);
      },
      patch: set.patch?.bind(set),
      abort: () => set.abort(),
      async commit(count) {
        const numbered = standard || count === 1 ? count - 1 : count;
        await endVolume(numbered < count ? access.name : name(count - 1));
        // Any volume that continues the numbering would be taken for part of this set.
        const beyond = (await survey(access, name, numbered)).map((_, index) => name(numbered + index));
        const old = ifVersion === null ? [] : await currentVolumes(access, options.volumeName);
        const stale = new Set([access.name, ...old, ...beyond]);
        const removed = [...stale].filter((candidate) => !names.has(candidate) && mayReplace(candidate));
        await set.commit(removed, await checkBasis());
        if (standard && count === 1) await onUnsplit?.();
      },
    },
    standard,
  );
}
