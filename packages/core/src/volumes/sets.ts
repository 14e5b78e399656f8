import { io } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import { findEnd } from '../directory/find-end.js';
import { isMissing, ZipError } from '../errors.js';
import { borrowing, borrows } from '../plugins/borrowing.js';
import type {
  JoinedSource,
  Source,
  Transaction,
  VolumeAccess,
  VolumeName,
  VolumeOptions,
  Volumes,
} from '../plugins/storage.js';
import { joinOnDemand, joinVolumes, MOST_REQUESTS, missingVolume } from './joined-source.js';
import { binaryVolumeName, zipVolumeName, zipxVolumeName } from './volume-names.js';

type Seen = Pick<Source, 'size' | 'version'>;

/** Looks at volumes `from` up to `count`, and stops at the first that is absent. */
export async function survey(
  access: VolumeAccess,
  name: (volume: number) => string,
  from: number,
  count = Infinity,
): Promise<Seen[]> {
  const seen: Seen[] = [];
  try {
    for (let volume = from; volume < count; volume++) {
      const source = await io(() => access.open(name(volume)));
      seen.push({ size: source.size, version: source.version });
      await source.close();
    }
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
  return seen;
}

function join(access: VolumeAccess, name: (volume: number) => string, seen: Seen[]): JoinedSource {
  let size = 0;
  const starts = seen.map((volume) => {
    size += volume.size;
    return size - volume.size;
  });
  return joinVolumes(starts, size, name, (volume) => io(() => access.open(name(volume))), seen);
}

async function openPieces(
  access: VolumeAccess,
  volumeName = binaryVolumeName,
): Promise<JoinedSource | undefined> {
  const name = (volume: number): string => volumeName(volume, access.name);
  const seen = await survey(access, name, 0);
  return seen.length ? join(access, name, seen) : undefined;
}

/** How the volumes of the standard set under the archive's name are called. */
async function standardNames(access: VolumeAccess): Promise<VolumeName> {
  const isWinZip =
    /\.zipx$/i.test(access.name) &&
    (await survey(access, (volume) => zipxVolumeName(volume, access.name), 0, 1)).length;
  return isWinZip ? zipxVolumeName : zipVolumeName;
}

/** The names of the volumes of the set that the archive's name opens now, that name aside. */
export async function currentVolumes(access: VolumeAccess, volumeName?: VolumeName): Promise<string[]> {
  const whole = await access.open(access.name).catch(() => undefined);
  const source = whole ?? (await openPieces(access, volumeName));
  if (!source) return [];
  // Only an end record shows that the neighbours are volumes, and not someone's other files.
  const end = await runSteps(findEnd(source)).catch(() => undefined);
  await source.close();
  const naming = volumeName ?? (whole ? await standardNames(access) : binaryVolumeName);
  const count = whole ? Math.min(end?.volume ?? 0, 0xfffe) : end ? (source as JoinedSource).starts.length : 0;
  return Array.from({ length: count }, (_, volume) => naming(volume, access.name));
}

/** Another archive whose volumes bear the same names, as `a.jar` and `a.zip` both have `a.z01`. */
export async function rivalSet(
  access: VolumeAccess,
  volumeName = zipVolumeName,
): Promise<string | undefined> {
  const first = volumeName(0, access.name);
  for (const name of (await access.list?.()) ?? []) {
    if (name === access.name || volumeName(0, name) !== first) continue;
    // Such names include those of the volumes themselves, which have no end record.
    const source = await access.open(name).catch(() => undefined);
    const end = source && (await runSteps(findEnd(source)).catch(() => undefined));
    await source?.close();
    if (end?.volume) return name;
  }
}

/** Opens a volume, and asks for it for as long as it is missing and the caller goes on. */
async function askFor(
  access: VolumeAccess,
  name: string,
  volume: number,
  onMissingVolume: NonNullable<VolumeOptions['onMissingVolume']>,
): Promise<Source> {
  for (let asked = 0; ; asked++) {
    try {
      return await io(() => access.open(name));
    } catch (error) {
      if (!isMissing(error) || asked === MOST_REQUESTS || (await onMissingVolume({ name, volume })) === false)
        throw error;
    }
  }
}

function removingStale(access: VolumeAccess, transaction: Transaction): Transaction {
  const write = (bytes: Uint8Array): Promise<void> => transaction.write(bytes);
  return {
    write: borrows(transaction.write) ? borrowing(write) : write,
    copy: transaction.copy?.bind(transaction),
    patch: transaction.patch?.bind(transaction),
    abort: () => transaction.abort(),
    async commit() {
      const stale = await currentVolumes(access);
      await transaction.commit();
      if (stale.length === 0 || (await rivalSet(access).catch(() => true))) return;
      // The new archive is in place, so a failure here must not be reported as its failure.
      const removal = await access.begin?.().catch(() => undefined);
      await removal?.commit(stale).catch(() => removal.abort());
    },
  };
}

/** Makes the `volumes` member of a storage. Only programs that call this bundle the code for sets. */
export function defineVolumes(access: VolumeAccess): Volumes {
  return {
    get name() {
      return access.name;
    },
    open: (name) => access.open(name),
    list: access.list?.bind(access),
    begin: access.begin?.bind(access),
    sets: {
      // A binary set is opened by its first piece, or by the name of the whole.
      async open(openWhole, volumeName) {
        const set = access.name.endsWith('.001') && (await openPieces(access, volumeName));
        return (
          set ||
          openWhole().catch(
            async (error) =>
              (isMissing(error) && (await openPieces(access, volumeName))) || Promise.reject(error),
          )
        );
      },
      async openSplit(count, last, { volumeName, onMissingVolume }) {
        const naming = volumeName ?? (await standardNames(access));
        const name = (volume: number): string =>
          volume < count - 1 ? naming(volume, access.name) : access.name;
        if (onMissingVolume)
          return joinOnDemand(count, last, name, (volume) =>
            askFor(access, name(volume), volume, onMissingVolume),
          );
        // Every volume is looked at now, so that a missing one is named before any work starts.
        const seen = await survey(access, name, 0, count);
        if (seen.length < count) throw missingVolume(name(seen.length));
        return join(access, name, seen);
      },
      async replace(beginWhole, allowed) {
        if (allowed) return removingStale(access, await beginWhole());
        const [actual] = await currentVolumes(access);
        if (actual) throw new ZipError('CONFLICT', `${actual} exists already`, { actual });
        return beginWhole();
      },
    },
  };
}
