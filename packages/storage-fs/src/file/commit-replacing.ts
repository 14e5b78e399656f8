import type { BeginOptions } from '@zipwright/core';
import type { DraftFile } from './draft.js';
import { attempt, conflict } from './failures.js';
import { adopt } from './permissions.js';
import { existing, type Place } from './place.js';
import { exclusively } from './recovery.js';
import { syncFolder } from './transfer.js';
import { advanceVersion, stampOf, versionOf } from './version.js';

/** Unlike a rename, a link fails if another program has made the file in the last moment. */
async function publishNew({ disk, path }: Place, from: string): Promise<void> {
  if (await attempt(() => disk.link(from, path))) return;
  if (disk.lstat(path)) throw conflict(path);
  // Not every file system has hard links.
  await disk.rename(from, path);
}

/** Makes the draft the archive. Every program sees the old file or the new one at every instant. */
export async function commitReplacing(place: Place, file: DraftFile, options: BeginOptions): Promise<void> {
  const { disk, path } = place;
  const { ifVersion, signal } = options;
  const model = existing(disk, path);
  if (model) await adopt(disk, file.fd, model);
  await disk.sync(file.fd);
  await exclusively(place, signal, async (checkLock) => {
    const old = existing(disk, path);
    if (ifVersion !== undefined && ifVersion !== (old ? versionOf(old) : null)) throw conflict(path);
    // Inode numbers are reused, so a new file alone does not make a new version.
    if (old) await advanceVersion(disk, file.fd, stampOf(old));
    file.close();
    checkLock();
    await (ifVersion === null ? publishNew(place, file.path) : disk.rename(file.path, path));
  });
  // The old file is gone, so a failure here cannot be reported as a failed commit.
  await attempt(() => syncFolder(disk, place.folder));
}
