import { ZipError } from '@zipwright/core';
import { attempt } from './failures.js';
import { type Journal, openJournal, rollBack } from './journal.js';
import { matchJournal } from './journal-match.js';
import { type CheckLock, withLock } from './lock.js';
import { LEASE_MS, listMarkers } from './markers.js';
import { existing, type Place, temporaryPath } from './place.js';
import { closing, remove } from './transfer.js';
import { advanceVersion } from './version.js';
import { undoSwap } from './volume-swap.js';

/** Long enough to outlast a rival's mere bid. Whoever really holds the lock has already cleaned up. */
const RECOVERY_PATIENCE_MS = 100;

/** Brings the archive to one side of the journal's commit, and says whether the journal is this file's. */
async function applyJournal({ disk, path }: Place, journal: Journal, checkLock: CheckLock): Promise<boolean> {
  if (!existing(disk, path)) return false;
  const match = await closing(disk, disk.open(path, 'r'), (fd) => matchJournal(disk, fd, journal));
  if (match === 'foreign') return false;
  await closing(disk, disk.open(path, 'r+'), async (fd) => {
    if (match === 'interrupted') return rollBack(disk, fd, journal, checkLock);
    await advanceVersion(disk, fd, journal.old);
    await disk.sync(fd);
  });
  return true;
}

async function settleJournal(place: Place, checkLock: CheckLock): Promise<boolean> {
  const { disk } = place;
  if (!disk.lstat(place.journal)) return false;
  const journal = await openJournal(place);
  const applied =
    !!journal && (await closing(disk, journal.fd, () => applyJournal(place, journal, checkLock)));
  checkLock();
  // From here on the journal is harmless, so one that cannot be removed stops nobody.
  await attempt(() => disk.unlink(place.journal));
  return applied;
}

/** Clears away what dead writers left. It needs the lock. */
async function settle(place: Place, checkLock: CheckLock): Promise<boolean> {
  const { disk } = place;
  let found = await settleJournal(place, checkLock);
  for (const { token, path, live } of listMarkers(place, 'draft')) {
    if (live) continue;
    const temporary = temporaryPath(place, token);
    await undoSwap(place, temporary);
    // The marker goes last, since it is the only pointer to the file.
    if (await attempt(() => remove(disk, temporary).then(() => disk.unlink(path)))) found = true;
  }
  return found;
}

/** Undoes an interrupted write, unless a live writer is committing. */
export async function recover(place: Place, signal?: AbortSignal): Promise<boolean> {
  if (!place.disk.lstat(place.journal) && !place.disk.lstat(place.markers)) return false;
  const options = { patience: RECOVERY_PATIENCE_MS, signal };
  return (await withLock(place, options, (checkLock) => settle(place, checkLock)))?.value ?? false;
}

/** Runs a commit alone, on an archive that is in a committed state. */
export async function exclusively(
  place: Place,
  signal: AbortSignal | undefined,
  commit: (checkLock: CheckLock) => Promise<void>,
): Promise<void> {
  const done = await withLock(place, { patience: 2 * LEASE_MS, signal }, async (checkLock) => {
    await settle(place, checkLock);
    await commit(checkLock);
  });
  if (!done)
    throw new ZipError('CONFLICT', `Another writer is still committing to ${place.path}. Try again later.`);
}
