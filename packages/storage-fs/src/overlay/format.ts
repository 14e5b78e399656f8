// The file that gives a folder's version. It is written once, so its time also shows whether a copy kept times.
import { dirname, join } from 'node:path';
import { ZipError } from '@zipwright/core';
import { runSteps } from '@zipwright/core/plugin';
import type { Disk } from '../disk/disk.js';
import { hasCode } from '../disk/failures.js';
import { existing, syncFolder } from '../file/place.js';
import { fileOn } from '../file/storage.js';
import { lazyFile } from './lazy-file.js';

export const FORMAT_FILE = 'format';
const FORMAT = 'zipwright-overlay 1';

/** Refuses a format other than this one, and gives the file's time. A folder without the file has this format. */
export async function readFormat(disk: Disk, root: string): Promise<number | undefined> {
  const path = join(root, FORMAT_FILE);
  const stats = existing(disk, path);
  if (!stats) return;
  const source = await lazyFile(disk, path, stats).open();
  const actual = new TextDecoder().decode(await source.read(0, Math.min(source.size, 64))).trim();
  if (actual === FORMAT) return Number(stats.mtimeMs);
  const message = `${path} names an unknown overlay format. Check the folder, or upgrade Zipwright.`;
  throw new ZipError('UNSUPPORTED_FILE', message, { expected: FORMAT, actual });
}

async function makeFolder(disk: Disk, path: string): Promise<void> {
  if (disk.lstat(path)) return;
  await makeFolder(disk, dirname(path));
  try {
    disk.mkdir(path, 0o777);
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error;
  }
  // A disk that refuses this refuses the commit's own sync too, which is told.
  await runSteps(syncFolder({ disk, refused() {} }, dirname(path)));
}

/** Creates the folder and the file, unless they are there or a rival does it first. */
export async function writeFormat(disk: Disk, root: string): Promise<void> {
  const path = join(root, FORMAT_FILE);
  if (disk.lstat(path)) return;
  await makeFolder(disk, root);
  try {
    const transaction = await fileOn(disk, path).begin?.({ keep: 0, ifVersion: null });
    try {
      await transaction?.write(Buffer.from(`${FORMAT}\n`));
      await transaction?.commit();
    } finally {
      await transaction?.abort();
    }
  } catch (error) {
    if (!hasCode(error, 'CONFLICT')) throw error;
  }
}
