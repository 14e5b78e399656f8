import type { BigIntStats } from 'node:fs';
import * as timers from 'node:timers';
import type { Awaitable, Pending } from '../steps.js';
import { hasCode } from './failures.js';
import { fs } from './fs.js';
import { realPath } from './paths.js';

export type Stats = BigIntStats;

/**
 * Every file call of a storage, so that tests can fail or cut off each one. Only those whose time grows
 * with the data may be asynchronous; the rest cost less than a trip through the thread pool.
 */
export interface Disk {
  open(path: string, flags: string | number, mode?: number): number;
  close(fd: number): void;
  /** Closes a large file. If it has lost its name, this is when the system frees its blocks. */
  closeLarge(fd: number): Pending;
  stat(fd: number): Stats;
  /** Gives `undefined` when nothing is there. */
  lstat(path: string): Stats | undefined;
  /** Throws unless this process may write to the file. */
  checkWritable(path: string): void;
  realpath(path: string): string;
  readlink(path: string): string;
  list(folder: string): string[];
  mkdir(path: string, mode: number): void;
  rmdir(path: string): void;
  chmod(fd: number, mode: number, path: string): void;
  chown(fd: number, uid: number, gid: number): void;
  setModified(fd: number, microseconds: bigint): void;
  /** Sets a file's times to the present. */
  touch(path: string): void;
  /** May read less than was asked for. */
  read(fd: number, into: Uint8Array, position: number): Awaitable<number>;
  /** May write less than was given. */
  write(fd: number, bytes: Uint8Array, position: number): Awaitable<number>;
  truncate(fd: number, size: number): Pending;
  sync(fd: number): Pending;
  rename(from: string, to: string): Pending;
  link(from: string, to: string): Pending;
  unlink(path: string): Pending;
  pause(milliseconds: number): Pending;
  /** Whether a call can go on in the background while the next is made. */
  readonly overlaps: boolean;
}

/** Node's permission model forbids changes through a descriptor, and allows the same by path. */
export function byDescriptorOrPath(byDescriptor: () => void, byPath: () => void): void {
  try {
    byDescriptor();
  } catch (error) {
    if (!hasCode(error, 'ERR_ACCESS_DENIED')) throw error;
    byPath();
  }
}

/** The disk of the synchronous API. */
export const blockingDisk: Disk = {
  open: (path, flags, mode) => fs.openSync(path, flags, mode),
  close: (fd) => fs.closeSync(fd),
  closeLarge: (fd) => void fs.closeSync(fd),
  stat: (fd) => fs.fstatSync(fd, { bigint: true }),
  lstat: (path) => fs.lstatSync(path, { bigint: true, throwIfNoEntry: false }),
  checkWritable: (path) => fs.accessSync(path, fs.constants.W_OK),
  realpath: realPath,
  readlink: (path) => fs.readlinkSync(path),
  list: (folder) => fs.readdirSync(folder),
  mkdir: (path, mode) => fs.mkdirSync(path, mode),
  rmdir: (path) => fs.rmdirSync(path),
  chmod: (fd, mode, path) =>
    byDescriptorOrPath(
      () => fs.fchmodSync(fd, mode),
      () => fs.chmodSync(path, mode),
    ),
  chown: (fd, uid, gid) => fs.fchownSync(fd, uid, gid),
  // The half keeps rounding from losing a microsecond. Node takes a negative number, unlike a string, for now.
  setModified: (fd, microseconds) => fs.futimesSync(fd, new Date(), `${(Number(microseconds) + 0.5) / 1e6}`),
  touch: (path) => fs.lutimesSync(path, new Date(), new Date()),
  read: (fd, into, position) => fs.readSync(fd, into, 0, into.length, position),
  write: (fd, bytes, position) => fs.writeSync(fd, bytes, 0, bytes.length, position),
  truncate: (fd, size) => void fs.ftruncateSync(fd, size),
  sync: (fd) => void fs.fsyncSync(fd),
  rename: (from, to) => void fs.renameSync(from, to),
  link: (from, to) => void fs.linkSync(from, to),
  unlink: (path) => void fs.unlinkSync(path),
  pause: (milliseconds) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
  overlaps: false,
};

/** Up to this size, a transfer through the page cache is quicker than handing it to a thread. */
const INLINE_SIZE = 64 * 1024;

/** Taken now, before a test runner puts fake timers in their place. */
export const { setTimeout, setInterval, clearInterval } = timers;

function pooled<T = void>(start: (done: (error: Error | null, value?: T) => void) => void): Promise<T> {
  return new Promise((resolve, reject) =>
    start((error, value) => (error ? reject(error) : resolve(value as T))),
  );
}

/** The disk of the asynchronous API. */
export const nodeDisk: Disk = {
  ...blockingDisk,
  closeLarge: (fd) => pooled((done) => fs.close(fd, done)),
  read: (fd, into, position) =>
    into.length <= INLINE_SIZE
      ? blockingDisk.read(fd, into, position)
      : pooled<number>((done) => fs.read(fd, into, 0, into.length, position, done)),
  write: (fd, bytes, position) =>
    bytes.length <= INLINE_SIZE
      ? blockingDisk.write(fd, bytes, position)
      : pooled<number>((done) => fs.write(fd, bytes, 0, bytes.length, position, done)),
  truncate: (fd, size) => pooled((done) => fs.ftruncate(fd, size, done)),
  sync: (fd) => pooled((done) => fs.fsync(fd, done)),
  rename: (from, to) => pooled((done) => fs.rename(from, to, done)),
  link: (from, to) => pooled((done) => fs.link(from, to, done)),
  unlink: (path) => pooled((done) => fs.unlink(path, done)),
  pause: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
  overlaps: true,
};
