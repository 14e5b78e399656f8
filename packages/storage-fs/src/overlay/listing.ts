// What people have put in an overlay's folder.
import { join } from 'node:path';
import type { EntryFile, LayerListing } from '@zipwright/core';
import { pace } from '@zipwright/core/plugin';
import type { Disk, Stats } from '../disk/disk.js';
import { fileOn } from '../file/storage.js';
import { lazyFile } from './lazy-file.js';

const ZIP = /(?<=[^/])\.zip$/i;

/** The regular files under `folder`, in the order of their UTF-8 names. Links are never followed. */
function* walk(disk: Disk, root: string, folder: string, deep: boolean): Generator<[path: string, Stats]> {
  if (!disk.lstat(join(root, folder))?.isDirectory()) return;
  const names = disk.list(join(root, folder)).map((name) => Buffer.from(name));
  for (const name of names.sort(Buffer.compare)) {
    const path = `${folder}/${name}`;
    const stats = disk.lstat(join(root, path));
    if (stats?.isFile()) yield [path, stats];
    else if (deep) yield* walk(disk, root, path, deep);
  }
}

export async function listFolder(disk: Disk, root: string): Promise<LayerListing> {
  const files: EntryFile[] = [];
  for (const folder of ['zipped', 'files']) {
    const zipped = folder === 'zipped';
    for (const [path, stats] of walk(disk, root, folder, true)) {
      await pace();
      if (zipped && !ZIP.test(path)) continue;
      files.push({
        path,
        zipped,
        name: (zipped ? path.replace(ZIP, '') : path).slice(folder.length + 1),
        mtime: new Date(Number(stats.mtimeMs)),
        mode: Number(stats.mode) & 0o777,
        storage: lazyFile(disk, join(root, path), stats),
      });
    }
  }
  const patches = [...walk(disk, root, 'patches', false)]
    .filter(([path]) => ZIP.test(path))
    // Without volumes, whose names could be links.
    .map(([path]) => ({ path, storage: { open: fileOn(disk, join(root, path)).open } }));
  return { patches, files };
}

/** What lies in `patches` and is no patch. Dot files are left to the programs that put them everywhere. */
export function ignoredPatches(disk: Disk, root: string): string[] {
  const folder = join(root, 'patches');
  if (!disk.lstat(folder)?.isDirectory()) return [];
  const isPatch = (name: string): boolean => ZIP.test(name) && !!disk.lstat(join(folder, name))?.isFile();
  const names = disk.list(folder).filter((name) => !name.startsWith('.') && !isPatch(name));
  return names.sort().map((name) => join(folder, name));
}
