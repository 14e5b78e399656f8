import { basename, join } from 'node:path';
import type { BeginOptions, Storage } from '@zipwright/core';
import { defineVolumes, runSteps, runStepsSync, type Steps, wait } from '@zipwright/core/plugin';
import { crc32 } from '../builtins.js';
import { blockingDisk, type Disk, nodeDisk } from '../disk/disk.js';
import { explained, refusalWarner } from '../disk/failures.js';
import { absolute } from '../disk/paths.js';
import { OWN_FILES, type OwnsFiles, ownFilesIn } from './own-files.js';
import { locate, type Place } from './place.js';
import { hasLeftovers, recover } from './recovery.js';
import { explainedWrite } from './sequential-disks.js';
import { asSource, asSyncSource, type CommittedFile, openSnapshot } from './source.js';
import { asSyncTransaction, asTransaction, beginWrite, type Write } from './transaction.js';
import { beginVolumes, checkVolumeName } from './volumes.js';

/**
 * An archive in a file. Commits are atomic and durable, and safe against other Zipwright writers in any
 * thread or process. Writing needs permission to create files in the archive's folder.
 *
 * @param path - A path or `file:` URL. The file need not exist. A symlink is followed and stays a symlink.
 */
export function file(path: string | URL): Storage {
  return fileOn(nodeDisk, absolute(path, 'path'));
}

/**
 * Whether an interrupted write has left anything beside an archive, which the `recover` of its storage
 * would undo or clear away. This only looks.
 */
export async function needsRecovery(path: string | URL): Promise<boolean> {
  const full = absolute(path, 'path');
  return runSteps(explained('read', full, () => wait(hasLeftovers(locate(nodeDisk, full)))));
}

/** The archive's folder is made only when writing begins. */
function namesBeside({ disk, folder }: Place): string[] {
  return disk.lstat(folder) ? disk.list(folder) : [];
}

/** @internal */
export function fileOn(disk: Disk, path: string): Storage & OwnsFiles {
  // Looked up each time, since a symlink may be pointed elsewhere.
  const place = (on: Disk, options?: Pick<BeginOptions, 'onWarning'>): Place =>
    locate(on, path, refusalWarner(options?.onWarning));
  const open = (on: Disk, signal: AbortSignal | undefined): Steps<CommittedFile> =>
    explained('read', path, () => openSnapshot(on, path, signal));
  const begin = (on: Disk, options: BeginOptions): Steps<Write> =>
    explainedWrite(path, () => beginWrite(place(on, options), options));
  let split = false;
  return {
    canKeep: true,
    open: (options) => runSteps(open(disk, options?.signal)).then(asSource),
    openSync: (options) => asSyncSource(runStepsSync(open(blockingDisk, options?.signal))),
    begin: (options) => runSteps(begin(disk, options)).then(asTransaction),
    beginSync: (options) => asSyncTransaction(runStepsSync(begin(blockingDisk, options))),
    recover: () => runSteps(explained('recover', path, () => recover(place(disk)))),
    crc32,
    volumes: defineVolumes({
      get name() {
        try {
          return basename(place(disk).path);
        } catch {
          // Opening or writing reports what is wrong with the path.
          return basename(path);
        }
      },
      async open(name) {
        checkVolumeName(name);
        const opening = explained('read', name, () => openSnapshot(disk, join(place(disk).folder, name)));
        const source = asSource(await runSteps(opening));
        // An editor has found a set, which it will write anew.
        split ||= /\.(zx?01|001)$/i.test(name);
        return source;
      },
      list: () => runSteps(explained('list the folder of', path, () => wait(namesBeside(place(disk))))),
      begin(options) {
        split = true;
        return runSteps(explainedWrite(path, () => beginVolumes(place(disk, options), options?.signal)));
      },
    }),
    [OWN_FILES]: () => ownFilesIn(place(disk), split),
  };
}
