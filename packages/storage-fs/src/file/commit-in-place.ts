import type { BeginOptions } from '@zipwright/core';
import type { Stats } from './disk.js';
import type { DraftFile } from './draft.js';
import { attempt, conflict } from './failures.js';
import { type Journal, putTail, rollBack, sealJournal } from './journal.js';
import type { CheckLock } from './lock.js';
import { adopt } from './permissions.js';
import { existing, type Place } from './place.js';
import { exclusively } from './recovery.js';
import { syncFolder } from './transfer.js';
import { advanceVersion, changeTag, pause, restoreVersion, stampOf, versionOf } from './version.js';

/** The longest tick of a kernel's file clock. */
const TICK_MS = 16;

/** Makes the draft the journal, and then copies the new tail from it into the archive. */
export async function commitInPlace(place: Place, file: DraftFile, options: BeginOptions): Promise<void> {
  const { disk, path } = place;
  const { keep, ifVersion, signal } = options;
  await exclusively(place, signal, async (checkLock) => {
    if (!existing(disk, path)) throw conflict(path);
    const archive = disk.open(path, 'r+');
    try {
      const before = disk.stat(archive);
      if (versionOf(before) !== ifVersion) throw conflict(path);
      const sizes = { keep, old: stampOf(before), newSize: keep + file.size };
      const journal = await sealJournal(disk, file.fd, archive, sizes);
      // Whoever may read the archive must be able to read its journal.
      await adopt(disk, file.fd, { ...before, mode: before.mode & 0o666n });
      await disk.sync(file.fd);
      signal?.throwIfAborted();
      checkLock();
      await disk.rename(file.path, place.journal);
      await overwrite(place, archive, before, journal, checkLock);
    } finally {
      await attempt(() => disk.close(archive));
    }
  });
}

async function overwrite(
  place: Place,
  archive: number,
  before: Stats,
  journal: Journal,
  checkLock: CheckLock,
): Promise<void> {
  const { disk } = place;
  // This needs no sync: a journal that comes back finds the archive wholly on one side, and leaves it so.
  const removeJournal = (): Promise<void> => {
    checkLock();
    return disk.unlink(place.journal);
  };
  try {
    await syncFolder(disk, place.folder);
    await putTail(disk, archive, journal.keep, journal.newTail, checkLock);
    await advanceVersion(disk, archive, journal.old);
    await disk.sync(archive);
  } catch (error) {
    // If this fails too, the journal stays, and readers and the next writer use it.
    await attempt(async () => {
      await rollBack(disk, archive, journal, checkLock);
      // A reader may have seen the half-written tail, and only the time of the last change can tell it.
      if (changeTag(disk.stat(archive)) === changeTag(before)) {
        await pause(TICK_MS);
        await restoreVersion(disk, archive, journal.old);
      }
      await removeJournal();
    });
    throw error;
  }
  await attempt(removeJournal);
}
