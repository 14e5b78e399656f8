// Writes small files, on any thread.
import { closeSync, futimesSync, openSync, unlinkSync, writeSync } from 'node:fs';

/** Writes a whole file, or leaves none. It fails with `EEXIST` when the path is taken. */
export function createWhole(
  path: string,
  bytes: Uint8Array,
  mode: number,
  finish: (fd: number) => void,
): void {
  const fd = openSync(path, 'wx', mode & 0o777);
  try {
    try {
      for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done, bytes.length - done);
      finish(fd);
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    try {
      unlinkSync(path);
    } catch {
      // The first failure is the one to tell.
    }
    throw error;
  }
}

/** A file whose content lies from `start` to `end` in its job's bytes. */
export interface SmallFile {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  readonly mode: number;
  readonly atime: Date;
  readonly mtime: Date;
}

export interface FilesJob {
  readonly bytes: Uint8Array;
  readonly files: readonly SmallFile[];
}

export interface FilesResult {
  /** Always empty. */
  readonly bytes: Uint8Array;
  readonly written: number;
}

/** Stops at the first failure. The caller meets that again when it writes the rest, and knows what it means. */
export function writeFiles({ bytes, files }: FilesJob): FilesResult {
  let written = 0;
  try {
    for (const { path, start, end, mode, atime, mtime } of files) {
      createWhole(path, bytes.subarray(start, end), mode, (fd) => futimesSync(fd, atime, mtime));
      written++;
    }
  } catch {}
  return { bytes: new Uint8Array(), written };
}
