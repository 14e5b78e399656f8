// Writers announce themselves by markers: empty files, named for their owner, in a small folder beside the
// archive. No name is used twice, so removing a dead owner's marker can never hit a live one.
import { constants } from 'node:fs';
import { dirname, join } from 'node:path';
import { ZipError } from '@zipwright/core';
import { runStepsSync, type Steps } from '@zipwright/core/plugin';
import { Deadline } from '../disk/deadline.js';
import { clearInterval, type Disk, setInterval } from '../disk/disk.js';
import { conflict, fromSystemError, hasCode } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { unlink } from '../disk/patience.js';
import { closing } from '../disk/transfer.js';
import { attempt } from '../steps.js';
import { isRunning, issueToken, retireToken, TOKEN } from './owner.js';
import { adopt } from './permissions.js';
import { lookAtWorkFile, type Place, syncFolder } from './place.js';

/** A `draft` marker stands for temporary files, and a `lock` marker is a bid for the right to commit. */
type Kind = 'draft' | 'lock';

/** An owner that cannot be seen from here counts as dead when it has not touched its marker for this long. */
export const LEASE_MS = 30_000;
const HEARTBEAT_MS = LEASE_MS / 10;

/** How long the folder of markers may keep vanishing or refusing. */
const FOLDER_PATIENCE_MS = 1300;

/** libuv's UV_FS_O_EXLOCK: on Windows, nobody else can open the file until it is closed or its owner dies. */
const UNSHARED = 0x10000000;
const CREATE = IS_WINDOWS ? constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL | UNSHARED : 'wx';

/** Makes the archive's folder, with those above it, so that they outlast a power cut as the archive does. */
function* makeParents(place: Place, folder: string): Steps {
  if (place.disk.lstat(folder) || dirname(folder) === folder) return;
  yield* makeParents(place, dirname(folder));
  try {
    place.disk.mkdir(folder, 0o777);
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error;
  }
  yield* syncFolder(place, dirname(folder));
}

/** A link that leads nowhere may lead to a disk that is unplugged, and an archive made there would be hidden on its return. */
function checkNoDeadLink({ disk, given, folder }: Place, cause: unknown): void {
  let path = given;
  while (!disk.lstat(path) && dirname(path) !== path) path = dirname(path);
  if (!disk.lstat(path)?.isSymbolicLink() || fs.existsSync(path)) return;
  throw new ZipError(
    'NOT_FOUND',
    `The link ${path} leads into ${folder}, which does not exist. Mount or create it first.`,
    { cause },
  );
}

function* makeFolder(place: Place): Steps {
  const { disk, folder, markers } = place;
  try {
    disk.mkdir(markers, 0o777);
  } catch (cause) {
    // The caller tries again.
    if (hasCode(cause, 'ENOENT')) {
      checkNoDeadLink(place, cause);
      yield* makeParents(place, folder);
    }
    if (!hasCode(cause, 'EEXIST') || disk.lstat(markers)?.isDirectory() === false) throw cause;
    return;
  }
  // Whoever may write beside the archive must be able to join in.
  const parent = disk.lstat(folder);
  if (!parent || IS_WINDOWS) return;
  const model = { ...parent, mode: parent.mode | 0o700n };
  const open = (): number => disk.open(markers, constants.O_DIRECTORY | constants.O_NOFOLLOW);
  yield* attempt(() => closing(disk, open(), (fd) => adopt(disk, { fd, path: markers }, model)));
}

function* createMarkerFile(place: Place, path: string): Steps<number> {
  const { disk } = place;
  const deadline = new Deadline(disk, FOLDER_PATIENCE_MS);
  for (let tries = 1; ; tries++) {
    try {
      yield* makeFolder(place);
      return disk.open(path, CREATE);
    } catch (error) {
      // The last writer is just removing the folder, or another user's has not opened it up yet.
      const isOpening = (error as NodeJS.ErrnoException).syscall === 'open';
      const passes = hasCode(error, 'ENOENT') || hasCode(error, isOpening ? 'EACCES' : '', 'EPERM');
      // A missing folder and a rival each cost a try, however slow the disk is.
      if (!passes || (tries > 4 && deadline.hasPassed)) throw error;
      yield* attempt(() => disk.rmdir(place.markers));
      if (tries > 2) yield deadline.pause(tries);
    }
  }
}

function explainFolder({ path, folder }: Place, cause: unknown): unknown {
  if (!hasCode(cause, 'EACCES', 'EPERM', 'EROFS', 'ERR_ACCESS_DENIED')) return cause;
  const reason = `Writing ${path} needs temporary files beside it. Make the folder writable, or use another.`;
  return fromSystemError(cause, `create files in the folder ${folder}`, { reason });
}

export class Marker {
  readonly token: string = issueToken();
  readonly path: string;
  readonly #place: Place;
  readonly #heartbeat = setInterval(() => this.keepAlive(), HEARTBEAT_MS / 2).unref();
  #touched = performance.now();
  #heldOpen: number | undefined;

  private constructor(place: Place, kind: Kind) {
    this.#place = place;
    this.path = join(place.markers, `${this.token}.${kind}`);
  }

  static *place(place: Place, kind: Kind): Steps<Marker> {
    const marker = new Marker(place, kind);
    try {
      const fd = yield* createMarkerFile(place, marker.path);
      if (IS_WINDOWS) marker.#heldOpen = fd;
      else place.disk.close(fd);
    } catch (error) {
      yield* marker.release();
      throw explainFolder(place, error);
    }
    return marker;
  }

  /** Renews the lease when that is due. A synchronous job calls this itself, since it lets no timer run. */
  keepAlive(): void {
    if (performance.now() - this.#touched < HEARTBEAT_MS) return;
    this.#touched = performance.now();
    runStepsSync(attempt(() => this.#place.disk.touch(this.path)));
  }

  /** Gives the marker up but leaves it there, for the next writer to clean up after. */
  abandon(): void {
    clearInterval(this.#heartbeat);
    retireToken(this.token);
    this.#letGo();
  }

  /** Removes the marker, and the folder if it is the last. It never fails. */
  *release(disk: Disk = this.#place.disk): Steps {
    this.#letGo();
    const remove = (): Steps<boolean> =>
      attempt(() => lookAtWorkFile(disk, this.path) && unlink(disk, this.path));
    // A lock that stays would hold others up for as long as this process lives, so it is worth a second try.
    if (!(yield* remove())) yield* remove();
    this.abandon();
    yield* attempt(() => disk.rmdir(this.#place.markers));
  }

  #letGo(): void {
    const fd = this.#heldOpen;
    this.#heldOpen = undefined;
    if (fd !== undefined) runStepsSync(attempt(() => this.#place.disk.close(fd)));
  }
}

/** Windows reuses process ids quickly, so there this is how a dead owner is recognised. */
function isHeldOpen(disk: Disk, path: string): boolean | undefined {
  try {
    disk.close(disk.open(path, 'r'));
    return false;
  } catch (error) {
    return hasCode(error, 'EBUSY') || undefined;
  }
}

/** The tokens of the markers of one kind. */
export function listTokens({ disk, markers }: Place, kind: Kind): string[] {
  return disk.list(markers).flatMap((name) => {
    const [token] = name.split('.');
    return name === `${token}.${kind}` && TOKEN.test(token) ? [token] : [];
  });
}

/** Lists the markers of one kind. The caller holds one itself, so the folder exists. */
export function listMarkers(place: Place, kind: Kind): { token: string; path: string; live: boolean }[] {
  const { disk } = place;
  return listTokens(place, kind).map((token) => {
    const path = join(place.markers, `${token}.${kind}`);
    const hasLease = (): boolean => Date.now() - Number(lookAtWorkFile(disk, path)?.mtimeMs ?? 0) < LEASE_MS;
    return { token, path, live: isRunning(token, () => isHeldOpen(disk, path)) ?? hasLease() };
  });
}

/** Throws `CONFLICT` if the holder stalled for so long that another writer took it for dead. */
export type CheckLock = () => void;

/**
 * Runs a task while no other writer commits, or gives `undefined` if one still does after `patience`
 * milliseconds. Each bidder places its marker before it looks for others, so of two at least one steps back.
 */
export function* withLock<T>(
  place: Place,
  { patience, signal }: { patience: number; signal?: AbortSignal },
  task: (checkLock: CheckLock) => Steps<T>,
): Steps<{ value: T } | undefined> {
  const { disk } = place;
  const deadline = new Deadline(disk, patience);
  for (let longest = 2; ; longest = Math.min(longest * 2, 64)) {
    signal?.throwIfAborted();
    const own = yield* Marker.place(place, 'lock');
    try {
      const others = listMarkers(place, 'lock').filter(({ token }) => token !== own.token);
      if (!others.some(({ live }) => live)) {
        for (const { path } of others) yield* attempt(() => disk.unlink(path));
        const value = yield* task(() => {
          if (!lookAtWorkFile(disk, own.path)) throw conflict(place.path);
          own.keepAlive();
        });
        return { value };
      }
    } finally {
      yield* own.release();
    }
    if (deadline.hasPassed) return undefined;
    yield deadline.pause(1 + Math.random() * longest);
  }
}
