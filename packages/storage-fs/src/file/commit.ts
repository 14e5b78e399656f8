// The two ways in which a draft becomes the archive. Both check the version under the lock.
import type { BeginOptions } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import type { Stats } from '../disk/disk.js';
import { conflict, hasCode } from '../disk/failures.js';
import { changeTag } from '../disk/identity.js';
import { openShared, rename } from '../disk/patience.js';
import { attempt } from '../steps.js';
import type { DraftFile, WorkFiles } from './draft.js';
import { type Journal, putTail, sealJournal } from './journal.js';
import type { CheckLock } from './lock.js';
import { adopt } from './permissions.js';
import { existing, type Place, syncFile, syncFolder } from './place.js';
import { exclusively, retireJournal, rollBack } from './recovery.js';
import { publishNew, replaceArchive } from './replace.js';
import { advanceVersion, freshStats, readerOf, restoreVersion, stampOf, versionOf } from './version.js';

/** The longest tick of a kernel's file clock. */
const TICK_MS = 16;

/** Runs a task on the open archive, if that still has the expected version. */
export function* withVersion<T>(
  { disk, path }: Place,
  flags: string,
  expected: BeginOptions['ifVersion'],
  task: (archive: number, stats: Stats) => Steps<T>,
): Steps<T> {
  if (!existing(disk, path)) throw conflict(path);
  let archive: number;
  try {
    archive = yield* openShared(disk, path, flags);
  } catch (error) {
    throw hasCode(error, 'ENOENT') ? conflict(path) : error;
  }
  try {
    const stats = yield* freshStats(disk, archive);
    if ((yield* versionOf(stampOf(stats), readerOf(disk, archive))) !== expected) throw conflict(path);
    return yield* task(archive, stats);
  } finally {
    yield* attempt(() => disk.close(archive));
  }
}

/** Makes the draft the archive. */
export function* commitByRename(
  place: Place,
  draft: WorkFiles,
  file: DraftFile,
  options: BeginOptions,
): Steps {
  const { disk, path } = place;
  const { ifVersion, signal } = options;
  const model = existing(disk, path);
  if (model && !(yield* adopt(disk, file, model))) place.refused(`keep the owner and mode of ${path}`);
  yield* file.flushed();
  yield* syncFile(place, file.fd);
  yield* exclusively(place, signal, function* (checkLock) {
    // The time alone tells two versions apart if they have one size and one end.
    const follow = (old: Stats): Steps => advanceVersion(disk, file.fd, stampOf(old));
    const old = existing(disk, path);
    if (typeof ifVersion === 'string') yield* withVersion(place, 'r', ifVersion, (_, stats) => follow(stats));
    else if (old && ifVersion === null) throw conflict(path);
    else if (old) yield* follow(old);
    yield* file.close();
    checkLock();
    yield* ifVersion === null ? publishNew(place, draft) : replaceArchive(place, draft, signal);
  });
  // The old file is gone, so a failure here cannot be reported as a failed commit.
  if (!(yield* attempt(() => syncFolder(place, place.folder))))
    yield* attempt(() =>
      place.refused(`sync the folder ${place.folder}, so a power cut could undo this write`),
    );
}

/** Undoes a commit that has failed. If this fails too, the journal stays, for readers and the next writer. */
function* undo(place: Place, archive: number, before: Stats, journal: Journal, checkLock: CheckLock): Steps {
  const { disk } = place;
  yield* rollBack(place, archive, journal, checkLock);
  // A reader may have seen the half-written tail, and only the time of the last change can tell it.
  if (changeTag(disk.stat(archive)) !== changeTag(before)) return;
  yield disk.pause(TICK_MS);
  yield* restoreVersion(disk, archive, journal.old);
}

/** Makes the draft the journal, and then copies the new tail from it into the archive. */
export function* commitInPlace(
  place: Place,
  draft: WorkFiles,
  file: DraftFile,
  options: BeginOptions,
): Steps {
  const { disk } = place;
  const { keep, ifVersion, signal } = options;
  function* overwrite(archive: number, before: Stats, checkLock: CheckLock): Steps {
    const sizes = { keep, old: stampOf(before), newSize: keep + file.size };
    const journal = yield* sealJournal(disk, file.fd, archive, sizes);
    // Whoever may read the archive must be able to read its journal.
    yield* adopt(disk, file, { ...before, mode: before.mode & 0o666n });
    yield* file.flushed();
    yield* syncFile(place, file.fd);
    signal?.throwIfAborted();
    checkLock();
    yield* rename(disk, file.path, place.journal);
    const retire = (): Steps<boolean> => attempt(() => retireJournal(place, draft, checkLock));
    try {
      yield* syncFolder(place, place.folder);
      yield* putTail(disk, archive, keep, journal.newTail, checkLock);
      yield* advanceVersion(disk, archive, journal.old);
      yield* syncFile(place, archive);
    } catch (error) {
      if (yield* attempt(() => undo(place, archive, before, journal, checkLock))) yield* retire();
      throw error;
    }
    yield* retire();
  }
  yield* exclusively(place, signal, (checkLock) =>
    withVersion(place, 'r+', ifVersion, (archive, before) => overwrite(archive, before, checkLock)),
  );
}
