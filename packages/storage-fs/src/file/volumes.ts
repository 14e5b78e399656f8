// Writes a set of volumes. They collect in a private folder beside the archive, with only the current one open.
import { join } from 'node:path';
import type { VolumeTransaction } from '@zipwright/core';
import { runSteps, type Steps, wait } from '@zipwright/core/plugin';
import { openShared } from '../disk/patience.js';
import { closing, writeAt } from '../disk/transfer.js';
import { withVersion } from './commit.js';
import { checkPatch, DraftFile, WorkFiles } from './draft.js';
import { adopt } from './permissions.js';
import { existing, type Place, syncFile } from './place.js';
import { exclusively, recover } from './recovery.js';
import { advanceVersion, stampOf } from './version.js';
import { isPlainName, isSwapping, swap } from './volume-swap.js';

type Basis = Parameters<VolumeTransaction['commit']>[1];

export function checkVolumeName(name: string): void {
  if (!isPlainName(name)) throw new TypeError(`A volume's name must be a plain file name, not "${name}".`);
}

export function* beginVolumes(place: Place, signal: AbortSignal | undefined): Steps<VolumeTransaction> {
  const { disk } = place;
  yield* recover(place, signal);
  const archive = existing(disk, place.path);
  const names = new Set<string>();
  const draft = yield* WorkFiles.start(place);
  const staging = draft.paths.draft;
  const staged = (volume: number): string => join(staging, `${volume}`);
  const current = (): DraftFile => (draft.file ??= new DraftFile(disk, staged(names.size), 0o666));

  function* reopen(volume: number, task: (fd: number) => Steps): Steps {
    yield* closing(disk, yield* openShared(disk, staged(volume), 'r+'), task);
  }

  function* patch(volume: number, offset: number, bytes: Uint8Array): Steps {
    if (volume === names.size) return yield* current().patch(offset, bytes);
    checkPatch(offset, bytes, Number(disk.lstat(staged(volume))?.size ?? -1));
    yield* reopen(volume, (fd) => writeAt(disk, fd, offset, bytes));
  }

  function* endVolume(name: string): Steps {
    checkVolumeName(name);
    if (names.has(name)) throw new TypeError(`Two volumes are named "${name}".`);
    yield* current().flushed();
    yield* current().close();
    draft.file = undefined;
    names.add(name);
  }

  // Not at the end of each volume, since a patch may still come.
  function* seal(fd: number, path: string, name: string): Steps {
    const old = existing(disk, join(place.folder, name));
    const model = old ?? archive;
    if (model && !(yield* adopt(disk, { fd, path }, model)))
      place.refused(`keep the owner and mode of ${name}`);
    if (old) yield* advanceVersion(disk, fd, stampOf(old));
    yield* syncFile(place, fd);
  }

  function* publish(stale: readonly string[], basis?: Basis): Steps {
    if (basis) {
      checkVolumeName(basis.name);
      yield* withVersion({ ...place, path: join(place.folder, basis.name) }, 'r', basis.version, () =>
        wait(undefined),
      );
    }
    yield* swap(place, staging, [...names], stale);
  }

  function* commit(stale: readonly string[], basis?: Basis): Steps {
    stale.forEach(checkVolumeName);
    for (const [volume, name] of [...names].entries()) {
      signal?.throwIfAborted();
      yield* reopen(volume, (fd) => seal(fd, staged(volume), name));
    }
    draft.holdsOld = true;
    try {
      yield* exclusively(place, signal, () => publish(stale, basis));
    } finally {
      // After a failed undo, the folder still holds the only copy of the old volumes.
      draft.holdsOld = isSwapping(place, staging);
    }
  }

  try {
    disk.mkdir(staging, 0o700);
  } catch (error) {
    yield* draft.discard();
    throw error;
  }
  return {
    write: (bytes) => runSteps(draft.step(() => current().append(bytes))),
    patch: (volume, offset, bytes) => runSteps(draft.step(() => patch(volume, offset, bytes))),
    endVolume: (name) => runSteps(draft.step(() => endVolume(name))),
    commit: (stale, basis) => runSteps(draft.commit(() => commit(stale, basis))),
    abort: () => runSteps(draft.discard()),
  };
}
