import type { Disk } from '../../src/disk/disk.js';

export function systemError(code: string, syscall: string): Error {
  return Object.assign(new Error(`${code}: imitated, ${syscall}`), { code, syscall });
}

/**
 * Windows' rules for open files, as libuv meets them: nothing is renamed over an open file, and a removed
 * one blocks its name until it is closed. `opened` is shared by all the disks of one imitated machine.
 */
export function windowsDisk(
  inner: Disk,
  opened = new Map<number, { path: string; removed?: boolean }>(),
): Disk {
  const handlesOf = (path: string) => [...opened.values()].filter((handle) => handle.path === path);
  const refuseRemoved = (path: string, syscall: string): void => {
    if (handlesOf(path).some(({ removed }) => removed)) throw systemError('EPERM', syscall);
  };
  return {
    ...inner,
    open(path, flags, mode) {
      refuseRemoved(path, 'open');
      const fd = inner.open(path, flags, mode);
      opened.set(fd, { path });
      return fd;
    },
    close(fd) {
      opened.delete(fd);
      inner.close(fd);
    },
    lstat(path) {
      refuseRemoved(path, 'lstat');
      return inner.lstat(path);
    },
    async rename(from, to) {
      if (handlesOf(to).length > 0) throw systemError('EPERM', 'rename');
      await inner.rename(from, to);
      for (const handle of handlesOf(from)) handle.path = to;
    },
    async unlink(path) {
      await inner.unlink(path);
      for (const handle of handlesOf(path)) handle.removed = true;
    },
    pause: async () => {},
  };
}
