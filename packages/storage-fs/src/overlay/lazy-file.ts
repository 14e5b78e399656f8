import { constants } from 'node:fs';
import { type Source, type Storage, ZipError } from '@zipwright/core';
import { runSteps, type Steps } from '@zipwright/core/plugin';
import type { Disk, Stats } from '../disk/disk.js';
import { explained, hasCode } from '../disk/failures.js';
import { changeTag } from '../disk/identity.js';
import { closing, readAt } from '../disk/transfer.js';

/** The coarsest clock of any file system. Within one tick, a file can change and keep its times. */
const TICK_MS = 2000;

/**
 * The file that `stats` describes, opened for each read, so that thousands of them need no handles.
 * Anything else at that path, be it a new state or the target of a link, is a `SOURCE_CHANGED`.
 */
export function lazyFile(disk: Disk, path: string, stats: Stats): Storage {
  const changed = (cause?: unknown): ZipError =>
    new ZipError('SOURCE_CHANGED', `${path} has changed. Open the overlay again.`, { cause });
  function* readUnchanged(fd: number, offset: number, length: number): Steps<Uint8Array> {
    const bytes = yield* readAt(disk, fd, offset, length);
    const now = disk.stat(fd);
    const isOther = now.ino !== stats.ino && now.ctimeNs !== stats.ctimeNs;
    if (isOther || now.size !== stats.size || now.mtimeNs !== stats.mtimeNs) throw changed();
    return bytes;
  }
  function* read(offset: number, length: number): Steps<Uint8Array> {
    try {
      const fd = disk.open(path, constants.O_NONBLOCK | constants.O_NOFOLLOW);
      return yield* closing(disk, fd, () => readUnchanged(fd, offset, length));
    } catch (error) {
      throw hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP') ? changed(error) : error;
    }
  }
  const source: Source = {
    size: Number(stats.size),
    version: Date.now() - Number(stats.ctimeMs) > TICK_MS ? changeTag(stats) : undefined,
    read: (offset, length) => runSteps(explained('read', path, () => read(offset, length))),
    close: async () => {},
  };
  return { open: async () => source };
}
