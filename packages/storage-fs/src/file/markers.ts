import { constants } from 'node:fs';
import { join } from 'node:path';
import { ZipError } from '@zipwright/core';
import { attempt, hasCode } from './failures.js';
import { isRunning, issueToken, retireToken, TOKEN } from './owner.js';
import { adopt } from './permissions.js';
import type { Place } from './place.js';
import { closing } from './transfer.js';

/** A `draft` marker stands for a temporary file, and a `lock` marker is a bid for the right to commit. */
type Kind = 'draft' | 'lock';

/**
 * An empty file, named for its owner, in a small folder beside the archive. No name is used twice, so
 * removing a dead owner's marker can never hit a live one.
 */
export interface Marker {
  readonly token: string;
  readonly path: string;
  /** Gives the marker up but leaves it there, for the next writer to clean up after. */
  abandon(): void;
  /** Removes the marker, and the folder if it is the last. Never rejects. */
  release(): Promise<void>;
}

/** An owner that cannot be seen from here counts as dead when it has not touched its marker for this long. */
export const LEASE_MS = 30_000;

async function makeFolder({ disk, folder, markers }: Place): Promise<void> {
  try {
    disk.mkdir(markers, 0o777);
  } catch (cause) {
    if (hasCode(cause, 'ENOENT')) {
      throw new ZipError('NOT_FOUND', `The folder ${folder} does not exist. Create it first.`, { cause });
    }
    if (!hasCode(cause, 'EEXIST') || disk.lstat(markers)?.isDirectory() === false) throw cause;
    return;
  }
  // Whoever may write beside the archive must be able to join in.
  const parent = disk.lstat(folder);
  const flags = constants.O_DIRECTORY | constants.O_NOFOLLOW;
  const model = parent && { ...parent, mode: parent.mode | 0o700n };
  if (model) await attempt(() => closing(disk, disk.open(markers, flags), (fd) => adopt(disk, fd, model)));
}

async function create(place: Place, path: string): Promise<void> {
  const { disk } = place;
  for (let tries = 1; ; tries++) {
    await makeFolder(place);
    try {
      return disk.close(disk.open(path, 'wx'));
    } catch (error) {
      // The last writer has just removed the folder, or another user's has not opened it up.
      if (tries === 100 || !hasCode(error, 'ENOENT', 'EACCES')) throw error;
      await attempt(() => disk.rmdir(place.markers));
    }
  }
}

export async function placeMarker(place: Place, kind: Kind): Promise<Marker> {
  const { disk } = place;
  const token = issueToken();
  const path = join(place.markers, `${token}.${kind}`);
  const heartbeat = setInterval(() => attempt(() => disk.touch(path)), LEASE_MS / 10).unref();
  const abandon = (): void => {
    clearInterval(heartbeat);
    retireToken(token);
  };
  const release = async (): Promise<void> => {
    // A lock that stays would hold others up for as long as this process lives, so it is worth a second try.
    if (!(await attempt(() => disk.unlink(path)))) await attempt(() => disk.unlink(path));
    abandon();
    await attempt(() => disk.rmdir(place.markers));
  };
  try {
    await create(place, path);
  } catch (error) {
    await release();
    throw error;
  }
  return { token, path, abandon, release };
}

/** Lists the markers of one kind. The caller holds one itself, so the folder exists. */
export function listMarkers(place: Place, kind: Kind): { token: string; path: string; live: boolean }[] {
  return place.disk.list(place.markers).flatMap((name) => {
    const [token] = name.split('.');
    if (name !== `${token}.${kind}` || !TOKEN.test(token)) return [];
    const path = join(place.markers, name);
    const live = isRunning(token) ?? Date.now() - Number(place.disk.lstat(path)?.mtimeMs ?? 0) < LEASE_MS;
    return [{ token, path, live }];
  });
}
