// Puts a finished draft in the place of the archive. On most disks that is one rename. Windows, and its
// shares, refuse to rename over a file that is open, although they let that file itself be renamed.

import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';
import { conflict, fromSystemError, hasCode } from '../disk/failures.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { rename, retryWhileBusy } from '../disk/patience.js';
import { attempt } from '../steps.js';
import type { WorkFiles } from './draft.js';
import { listTokens } from './lock.js';
import { OpenFile } from './open-file.js';
import { isTrusted } from './permissions.js';
import { existing, lookAtWorkFile, type Place, removeWorkFile, type WorkPaths, workPaths } from './place.js';
import { hidesOldSet } from './volume-swap.js';

/** How a rename fails when the file under the new name is open or read-only. */
const IN_THE_WAY = ['EPERM', 'EACCES'];

/** Unlike a rename, a link fails if another program has made the file in the last moment. */
export function* publishNew({ disk, path }: Place, draft: WorkFiles): Steps {
  if (yield* attempt(() => disk.link(draft.paths.draft, path))) return;
  if (disk.lstat(path)) throw conflict(path);
  // Not every file system has hard links.
  yield* rename(disk, draft.paths.draft, path);
}

/**
 * Renames while this thread's readers, such as the editor itself, have let go of the archive. They keep
 * their snapshot through a second name for it. Says whether the rename was made.
 */
function* renamePastOwnReaders({ disk, path }: Place, { draft, link }: WorkPaths): Steps<boolean> {
  const old = existing(disk, path);
  if (!old || OpenFile.idleOn(old).length === 0) return false;
  if (!(yield* attempt(() => disk.link(path, link)))) return false;
  const readers = OpenFile.idleOn(existing(disk, path) ?? old);
  let renamed = false;
  try {
    for (const reader of readers) reader.pause();
    renamed = yield* attempt(() => disk.rename(draft, path));
  } finally {
    if (!renamed) yield* attempt(() => removeWorkFile(disk, link));
    for (const reader of readers) yield* reader.resume(renamed ? link : path);
  }
  return renamed;
}

/** Makes way by renaming the old archive. Between the two renames, `setAside` finds it. */
function* renameInTwoSteps({ disk, path }: Place, draft: WorkFiles): Steps {
  const { paths } = draft;
  yield disk.rename(path, paths.aside);
  draft.holdsOld = true;
  try {
    yield disk.rename(paths.draft, path);
  } catch (error) {
    if (yield* attempt(() => rename(disk, paths.aside, path))) draft.holdsOld = false;
    throw error;
  }
  draft.holdsOld = false;
}

function* tryToReplace(place: Place, draft: WorkFiles): Steps {
  try {
    yield place.disk.rename(draft.paths.draft, place.path);
    draft.holdsOld = false;
  } catch (error) {
    if (!hasCode(error, ...IN_THE_WAY) || !place.disk.lstat(place.path)) throw error;
    if (!(yield* renamePastOwnReaders(place, draft.paths))) yield* renameInTwoSteps(place, draft);
  }
}

const IN_PLACE = { kind: 'strategy', advice: "Set strategy to 'in-place' to edit it where it lies." };

function reasonFor(error: unknown): string | undefined {
  if (hasCode(error, 'EBUSY', 'EXDEV') && !IS_WINDOWS) {
    return 'It is a mounted file, or in use on its share';
  }
  if (hasCode(error, 'EBUSY')) return 'Another program has it open. Close it there, and try again.';
  if (!hasCode(error, ...IN_THE_WAY)) return undefined;
  return 'Another program has it open, or its folder lets only its owner replace it';
}

/** It needs the lock. If it fails, the old archive stays. */
export function* replaceArchive(place: Place, draft: WorkFiles, signal: AbortSignal | undefined): Steps {
  try {
    yield* retryWhileBusy(place.disk, () => tryToReplace(place, draft), signal);
  } catch (error) {
    const reason = reasonFor(error);
    throw fromSystemError(error, `replace ${place.path}`, reason ? { reason, remedy: IN_PLACE } : {});
  }
}

/** Whether a writer has set the archive aside, and has not yet put its draft in that place. */
export function isSetAside(place: Place, { draft, aside }: WorkPaths): boolean {
  const { disk } = place;
  if (disk.lstat(place.path) || !lookAtWorkFile(disk, draft)) return false;
  const stats = lookAtWorkFile(disk, aside);
  return !!stats?.isFile() && isTrusted(place, stats);
}

/**
 * Where an archive is that is missing because of a commit, be that running or interrupted. A set of volumes cannot
 * be read in that state, and is no more absent for that.
 */
export function* setAside(place: Place): Steps<string | undefined> {
  try {
    for (const paths of listTokens(place, 'draft').map((token) => workPaths(place, token))) {
      if (isSetAside(place, paths)) return paths.aside;
      if (!(yield* hidesOldSet(place, paths.draft))) continue;
      const message = `The volumes of ${place.path} are being replaced. If that was interrupted, repair the archive.`;
      throw new ZipError('SOURCE_CHANGED', message);
    }
  } catch (error) {
    // On Windows, EPERM is the answer for a folder that is being removed.
    if (!hasCode(error, 'ENOENT', 'ENOTDIR', 'EPERM')) throw error;
  }
}
