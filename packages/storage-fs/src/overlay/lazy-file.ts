import { constants } from 'node:fs';
import { type Source, type Storage, ZipError } from '@zipwright/core';
import type { Disk, Stats } from '../file/disk.js';
import { explained, hasCode } from '../file/failures.js';
import { closing, readAt } from '../file/transfer.js';
import { changeTag, versionOf } from '../file/version.js';

/** The coarsest clock of any file system. Within one tick, a file can change and keep its times. */
const TICK_MS = 2000;

/**
 * The file that `stats` describes, opened for each read, so that thousands of them need no handles.
 * Anything else at that path, be it a new state or the target of a link, is a `SOURCE_CHANGED`.
 */
export function lazyFile(disk: Disk, path: string, stats: Stats): Storage {
  const changed = (cause?: unknown): ZipError =>
    new ZipError('SOURCE_CHANGED', `${path} has changed. Open the overlay again.`, { cause });
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    try {
      return await closing(disk, disk.open(path, constants.O_NONBLOCK | constants.O_NOFOLLOW), async (fd) => {
        const bytes = await readAt(disk, fd, offset, length);
        if (versionOf(disk.stat(fd)) !== versionOf(stats)) throw changed();
        return bytes;
      });
    } catch (error) {
      throw hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP') ? changed(error) : error;
    }
  };
  const source: Source = {
    size: Number(stats.size),
    version: Date.now() - Number(stats.ctimeMs) > TICK_MS ? changeTag(stats) : undefined,
    read: (offset, length) => explained('read', path, () => read(offset, length)),
    close: async () => {},
  };
  return { open: async () => source };
}
