// Finds out which volumes lie beside an archive, and whose they are.
import { io } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import { findEnd } from '../directory/find-end.js';
import { isMissing } from '../errors.js';
import type { JoinedSource, Source, VolumeAccess, VolumeName } from '../plugins/storage.js';
import { joinVolumes } from './joined-source.js';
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

export function join(access: VolumeAccess, name: (volume: number) => string, seen: Seen[]): JoinedSource {
  let size = 0;
  const starts = seen.map((volume) => {
    size += volume.size;
    return size - volume.size;
  });
  return joinVolumes(starts, size, name, (volume) => io(() => access.open(name(volume))), seen);
}

export async function openPieces(
  access: VolumeAccess,
  volumeName = binaryVolumeName,
): Promise<JoinedSource | undefined> {
  const name = (volume: number): string => volumeName(volume, access.name);
  const seen = await survey(access, name, 0);
  return seen.length ? { ...join(access, name, seen), version: seen[0].version } : undefined;
}

/** How the volumes of the standard set under the archive's name are called. */
export async function standardNames(access: VolumeAccess): Promise<VolumeName> {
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
