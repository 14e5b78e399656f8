import { join } from 'node:path';
import { type LayerOptions, layered, type Storage, ZipError } from '@zipwright/core';
import { runSteps, wait, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { type Disk, nodeDisk } from '../disk/disk.js';
import { explained } from '../disk/failures.js';
import { absolute } from '../disk/paths.js';
import { OWN_FILES, type OwnsFiles, ownFilesOf } from '../file/own-files.js';
import { existing, locate } from '../file/place.js';
import { fileOn } from '../file/storage.js';
import { FORMAT_FILE, readFormat, writeFormat } from './format.js';
import { ignoredPatches, listFolder } from './listing.js';

/**
 * A read-only archive and a writable folder, seen as one archive by readers and editors. From the bottom up:
 * the base, `patches/*.zip` in name order, commits, `zipped/NAME.zip` and `files/NAME`. A commit also
 * overrules the last two, until they change. The base is never written to.
 *
 * @param folder - A path or `file:` URL. The first commit creates the folder.
 */
export function overlay(base: Storage, folder: string | URL, options?: LayerOptions): Storage {
  warnOfUnknownOptions(options ?? {});
  return overlayOn(nodeDisk, base, absolute(folder, 'folder'), options);
}

/** @internal */
export function overlayOn(
  disk: Disk,
  base: Storage,
  folder: string,
  options?: LayerOptions,
): Storage & OwnsFiles {
  const root = (): string => locate(disk, folder).path;
  const path = `${folder}/changes.zip`;
  // `existing` refuses a symlink, which the file storage would follow out of the folder.
  const inspect = <T>(action: string, task: (root: string) => Promise<T>): Promise<T> =>
    runSteps(
      explained(action, folder, () => {
        if (existing(disk, path) && ownFilesOf(base)(join(root(), 'changes.zip')))
          throw new ZipError('READ_ONLY', `Commits go to ${path}, so it cannot be the base. Move it.`);
        return wait(task(root()));
      }),
    );
  const changes = fileOn(disk, path);
  const list = (purpose: 'open' | 'commit') =>
    inspect(purpose === 'open' ? 'read' : 'write', async (root) => {
      if (purpose === 'commit') await writeFormat(disk, root);
      const epoch = await readFormat(disk, root);
      return { ...(await listFolder(disk, root)), epoch };
    });
  const merged = layered({ base, changes: { ...changes, volumes: undefined }, list }, options);
  // An editor opens its storage again after every commit, and need be told only once.
  const told = new WeakSet<object>();
  return {
    ...merged,
    async open(opening) {
      const onWarning = opening?.onWarning;
      if (onWarning && !told.has(onWarning)) {
        told.add(onWarning);
        for (const ignored of await inspect('read', async (root) => ignoredPatches(disk, root))) {
          const message = `${ignored} is ignored, since a patch must be a regular file whose name ends in .zip.`;
          onWarning({ code: 'SKIPPED', message });
        }
      }
      return merged.open(opening);
    },
    recover: () =>
      inspect('recover', async (root) => {
        await readFormat(disk, root);
        const found = await Promise.all(
          [changes, fileOn(disk, join(root, FORMAT_FILE))].map((own) => own.recover?.()),
        );
        return found.includes(true);
      }),
    [OWN_FILES]: () => {
      const owners = [base, changes].map(ownFilesOf);
      return (candidate) => owners.some((owns) => owns(candidate));
    },
  };
}
