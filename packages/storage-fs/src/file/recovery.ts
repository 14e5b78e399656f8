// Undoes what interrupted writers have left.
import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { openShared, rename } from '../disk/patience.js';
import { closing } from '../disk/transfer.js';
import { attempt } from '../steps.js';
import { removeWorkFiles, WorkFiles } from './draft.js';
import { type Journal, matchJournal, openJournal, putTail } from './journal.js';
import { type CheckLock, LEASE_MS, listMarkers, withLock } from './lock.js';
import { existing, lookAtWorkFile, type Place, syncFile, workPaths } from './place.js';
import { isSetAside } from './replace.js';
import { advanceVersion, restoreVersion } from './version.js';
import { undoSwap } from './volume-swap.js';

/** Long enough to outlast a rival's mere bid. Whoever really holds the lock has already cleaned up. */
const RECOVERY_PATIENCE_MS = 100;

/** Durably gives the archive its old bytes and version. It can be cut off and repeated. */
export function* rollBack(place: Place, archive: number, journal: Journal, checkLock: CheckLock): Steps {
  yield* putTail(place.disk, archive, journal.keep, journal.oldTail, checkLock);
  yield* restoreVersion(place.disk, archive, journal.old);
  yield* syncFile(place, archive);
}

/**
 * Makes the journal a draft again, to be removed with that. On Windows, a journal that was simply removed
 * would block its name for as long as any reader had it open. This needs no sync: a journal that comes
 * back finds the archive wholly on one side, and leaves it so.
 */
export function* retireJournal(place: Place, draft: WorkFiles, checkLock: CheckLock): Steps {
  checkLock();
  yield* rename(place.disk, place.journal, draft.paths.draft);
}

/** Brings the archive to one side of the journal's commit, and says whether the journal is this file's. */
function* applyJournal(place: Place, journal: Journal, checkLock: CheckLock): Steps<boolean> {
  const { disk, path } = place;
  if (!existing(disk, path)) return false;
  const match = yield* closing(disk, yield* openShared(disk, path, 'r'), (fd) =>
    matchJournal(disk, fd, journal),
  );
  if (match === 'foreign') return false;
  yield* closing(disk, yield* openShared(disk, path, 'r+'), function* (fd) {
    if (match === 'interrupted') return yield* rollBack(place, fd, journal, checkLock);
    yield* advanceVersion(disk, fd, journal.old);
    yield* syncFile(place, fd);
  });
  return true;
}

function* settleJournal(place: Place, checkLock: CheckLock): Steps<boolean> {
  const { disk } = place;
  const stats = disk.lstat(place.journal);
  if (!stats) return false;
  const journal = yield* openJournal(place);
  const applied =
    !!journal && (yield* closing(disk, journal.fd, () => applyJournal(place, journal, checkLock)));
  checkLock();
  if (stats.isDirectory()) return applied;
  // From here on the journal is harmless, so one that cannot be removed stops nobody.
  yield* attempt(function* () {
    const draft = yield* WorkFiles.start(place);
    yield* draft.commit(() => retireJournal(place, draft, checkLock));
  });
  return applied;
}

/** Clears away what dead writers left. It needs the lock. */
function* settle(place: Place, checkLock: CheckLock): Steps<boolean> {
  const { disk } = place;
  let found = yield* settleJournal(place, checkLock);
  for (const { token, path, live } of listMarkers(place, 'draft')) {
    if (live) continue;
    const paths = workPaths(place, token);
    if (isSetAside(place, paths)) yield* rename(disk, paths.aside, place.path);
    yield* undoSwap(place, paths.draft);
    // The marker goes last, since it is the only pointer to the files.
    const removed = yield* attempt(() => removeWorkFiles(disk, paths));
    if (removed && (yield* attempt(() => disk.unlink(path)))) found = true;
  }
  return found;
}

export function hasLeftovers(place: Place): boolean {
  const markers = (kind: 'lock' | 'draft') =>
    lookAtWorkFile(place.disk, place.markers) ? listMarkers(place, kind) : [];
  if (markers('lock').some(({ live }) => live)) return false;
  return !!place.disk.lstat(place.journal) || markers('draft').some(({ live }) => !live);
}

/** Undoes an interrupted write, unless a live writer is committing. */
export function* recover(place: Place, signal?: AbortSignal): Steps<boolean> {
  if (!place.disk.lstat(place.journal) && !lookAtWorkFile(place.disk, place.markers)) return false;
  const options = { patience: RECOVERY_PATIENCE_MS, signal };
  return (yield* withLock(place, options, (checkLock) => settle(place, checkLock)))?.value ?? false;
}

/** Runs a commit alone, on an archive that is in a committed state. */
export function* exclusively(
  place: Place,
  signal: AbortSignal | undefined,
  commit: (checkLock: CheckLock) => Steps,
): Steps {
  const done = yield* withLock(place, { patience: 2 * LEASE_MS, signal }, function* (checkLock) {
    yield* settle(place, checkLock);
    yield* commit(checkLock);
  });
  if (done) return;
  const remedy = { kind: 'wait', advice: 'Try again later.' };
  throw new ZipError('CONFLICT', `Another writer is still committing to ${place.path}`, { remedy });
}
