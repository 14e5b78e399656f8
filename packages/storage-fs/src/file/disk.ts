import * as fs from 'node:fs';

export type Stats = fs.BigIntStats;

/**
 * Every file call of the storage, so that tests can fail or cut off each one. Calls whose time grows with
 * the data are asynchronous; the rest cost less than a trip through the thread pool.
 */
export interface Disk {
  open(path: string, flags: string | number, mode?: number): number;
  close(fd: number): void;
  stat(fd: number): Stats;
  /** Gives `undefined` when nothing is there. */
  lstat(path: string): Stats | undefined;
  realpath(path: string): string;
  readlink(path: string): string;
  list(folder: string): string[];
  mkdir(path: string, mode: number): void;
  rmdir(path: string): void;
  chmod(fd: number, mode: number): void;
  chown(fd: number, uid: number, gid: number): void;
  setModified(fd: number, microseconds: bigint): void;
  /** Sets a file's times to the present. */
  touch(path: string): void;
  /** May read less than was asked for. */
  read(fd: number, into: Uint8Array, position: number): Promise<number>;
  /** May write less than was given. */
  write(fd: number, bytes: Uint8Array, position: number): Promise<number>;
  truncate(fd: number, size: number): Promise<void>;
  sync(fd: number): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  link(from: string, to: string): Promise<void>;
  unlink(path: string): Promise<void>;
}

/** Up to this size, a transfer through the page cache is quicker than handing it to a thread. */
const INLINE_SIZE = 64 * 1024;

function pooled<T = void>(start: (done: (error: Error | null, value?: T) => void) => void): Promise<T> {
  return new Promise((resolve, reject) =>
    start((error, value) => (error ? reject(error) : resolve(value as T))),
  );
}

export const nodeDisk: Disk = {
  open: (path, flags, mode) => fs.openSync(path, flags, mode),
  close: (fd) => fs.closeSync(fd),
  stat: (fd) => fs.fstatSync(fd, { bigint: true }),
  lstat: (path) => fs.lstatSync(path, { bigint: true, throwIfNoEntry: false }),
  realpath: (path) => fs.realpathSync.native(path),
  readlink: (path) => fs.readlinkSync(path),
  list: (folder) => fs.readdirSync(folder),
  mkdir: (path, mode) => fs.mkdirSync(path, mode),
  rmdir: (path) => fs.rmdirSync(path),
  chmod: (fd, mode) => fs.fchmodSync(fd, mode),
  chown: (fd, uid, gid) => fs.fchownSync(fd, uid, gid),
  // The half keeps rounding from losing a microsecond. Node takes a negative number, unlike a string, for now.
  setModified: (fd, microseconds) => fs.futimesSync(fd, new Date(), `${(Number(microseconds) + 0.5) / 1e6}`),
  touch: (path) => fs.lutimesSync(path, new Date(), new Date()),
  read: async (fd, into, position) =>
    into.length <= INLINE_SIZE
      ? fs.readSync(fd, into, 0, into.length, position)
      : pooled<number>((done) => fs.read(fd, into, 0, into.length, position, done)),
  write: async (fd, bytes, position) =>
    bytes.length <= INLINE_SIZE
      ? fs.writeSync(fd, bytes, 0, bytes.length, position)
      : pooled<number>((done) => fs.write(fd, bytes, 0, bytes.length, position, done)),
  truncate: (fd, size) => pooled((done) => fs.ftruncate(fd, size, done)),
  sync: (fd) => pooled((done) => fs.fsync(fd, done)),
  rename: (from, to) => pooled((done) => fs.rename(from, to, done)),
  link: (from, to) => pooled((done) => fs.link(from, to, done)),
  unlink: (path) => pooled((done) => fs.unlink(path, done)),
};
