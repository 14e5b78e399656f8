import { io } from '../base/source.js';
import { findEnd } from '../directory/find-end.js';
import { isMissing, ZipError } from '../errors.js';
import type {
  JoinedSource,
  Source,
  Transaction,
  VolumeAccess,
  VolumeName,
  Volumes,
} from '../plugins/storage.js';
import { joinVolumes, missingVolume } from './joined-source.js';
import { binaryVolumeName, zipVolumeName } from './volume-names.js';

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

/** The names of the volumes of the set that the archive's name opens now, that name aside. */
export async function currentVolumes(access: VolumeAccess, volumeName?: VolumeName): Promise<string[]> {
  const whole = await access.open(access.name).catch(() => undefined);
  const source = whole ?? (await openPieces(access, volumeName));
  if (!source) return [];
  // Only an end record shows that the neighbours are volumes, and not someone's other files.
  const end = await findEnd(source).catch(() => undefined);
  await source.close();
  const name = (volume: number): string =>
    (volumeName ?? (whole ? zipVolumeName : binaryVolumeName))(volume, access.name);
  const count = whole ? Math.min(end?.volume ?? 0, 0xfffe) : end ? (source as JoinedSource).starts.length : 0;
  return Array.from({ length: count }, (_, volume) => name(volume));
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
    const end = source && (await findEnd(source).catch(() => undefined));
    await source?.close();
    if (end?.volume) return name;
  }
}

function removingStale(access: VolumeAccess, transaction: Transaction): Transaction {
  return {
    write: (bytes) => transaction.write(bytes),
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
      // Every volume is looked at now, so that a missing one is named before any work starts.
      async openSplit(count, _last, volumeName = zipVolumeName) {
        const name = (volume: number): string =>
          volume < count - 1 ? volumeName(volume, access.name) : access.name;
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
