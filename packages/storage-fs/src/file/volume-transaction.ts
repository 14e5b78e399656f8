import { join } from 'node:path';
import type { VolumeTransaction } from '@zipwright/core';
import { checkPatch, DraftFile, startDraft } from './draft.js';
import { attempt } from './failures.js';
import { adopt } from './permissions.js';
import { existing, type Place } from './place.js';
import { exclusively, recover } from './recovery.js';
import { closing, writeAt } from './transfer.js';
import { advanceVersion, stampOf } from './version.js';
import { isPlainName, isSwapping, swap } from './volume-swap.js';

export function checkVolumeName(name: string): void {
  if (!isPlainName(name)) throw new TypeError(`A volume's name must be a plain file name, not "${name}".`);
}

/** Collects volumes in a private folder beside the archive, with only the current one open. */
export async function beginVolumes(place: Place): Promise<VolumeTransaction> {
  const { disk } = place;
  await recover(place);
  const archive = existing(disk, place.path);
  const names = new Set<string>();
  let current: DraftFile | undefined;
  const draft = await startDraft(place, async (staging) => {
    await attempt(() => current?.close());
    // After a failed undo, the folder holds the only copy of the old volumes.
    return !isSwapping(place, staging);
  });
  const staged = (volume: number): string => join(draft.path, `${volume}`);
  const open = (): DraftFile => (current ??= new DraftFile(disk, staged(names.size), undefined));
  const reopen = (volume: number, task: (fd: number) => Promise<void>): Promise<void> =>
    closing(disk, disk.open(staged(volume), 'r+'), task);

  // Not at the end of each volume, since a patch may still come.
  const seal = (volume: number, name: string): Promise<void> =>
    reopen(volume, async (fd) => {
      const old = existing(disk, join(place.folder, name));
      const model = old ?? archive;
      if (model) await adopt(disk, fd, model);
      if (old) await advanceVersion(disk, fd, stampOf(old));
      await disk.sync(fd);
    });
  const commit = async (stale: readonly string[]): Promise<void> => {
    stale.forEach(checkVolumeName);
    for (const [volume, name] of [...names].entries()) await seal(volume, name);
    await exclusively(place, undefined, () => swap(place, draft.path, [...names], stale));
  };

  try {
    disk.mkdir(draft.path, 0o700);
  } catch (error) {
    await draft.discard();
    throw error;
  }
  return {
    write: (bytes) => draft.step(() => open().append(bytes)),
    patch: (volume, offset, bytes) =>
      draft.step(() => {
        if (volume === names.size) return open().patch(offset, bytes);
        checkPatch(offset, bytes, Number(disk.lstat(staged(volume))?.size ?? -1));
        return reopen(volume, (fd) => writeAt(disk, fd, offset, bytes));
      }),
    endVolume: (name) =>
      draft.step(async () => {
        checkVolumeName(name);
        if (names.has(name)) throw new TypeError(`Two volumes are named "${name}".`);
        open().close();
        current = undefined;
        names.add(name);
      }),
    commit: (stale) => draft.step(() => commit(stale).finally(draft.discard)),
    abort: draft.discard,
  };
}
