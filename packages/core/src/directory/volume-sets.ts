import { io } from '../base/source.js';
import type { Source, Volumes } from '../plugins/storage.js';
import { isMissing, type JoinedSource, joinVolumes, missingVolume } from './joined-source.js';

/**
 * Joins `count` volumes or, when that is `Infinity`, as many as exist. Each is opened once now, so
 * that a missing one is named before any work starts.
 */
export async function openSet(
  volumes: Volumes,
  name: (volume: number) => string,
  count: number,
): Promise<JoinedSource> {
  const open = (volume: number): Promise<Source> => io(() => volumes.open(name(volume)));
  const seen: Pick<Source, 'size' | 'version'>[] = [];
  const starts: number[] = [];
  let size = 0;
  for (let volume = 0; volume < count; volume++) {
    try {
      const source = await open(volume);
      seen.push({ size: source.size, version: source.version });
      starts.push(size);
      size += source.size;
      await source.close();
    } catch (error) {
      if (!isMissing(error)) throw error;
      if (count === Infinity) break;
      throw missingVolume(name(volume), error);
    }
  }
  return joinVolumes(starts, size, name, open, seen);
}
