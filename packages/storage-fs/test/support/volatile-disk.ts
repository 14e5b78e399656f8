import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { type Disk, nodeDisk } from '../../src/disk/disk.js';

const SECTOR = 512;

interface Inode {
  synced: Buffer;
  pending: ({ at: number; bytes: Buffer } | { size: number })[];
  modified: bigint;
}

/** One atomic change of names. `undefined` removes a name. */
type Naming = [path: string, inode: Inode | undefined][];

/** Decides whether one unsynced change survives. */
export type Survives = (what: 'data' | 'name') => boolean;

function resize(bytes: Buffer, size: number): Buffer {
  return Buffer.concat([bytes], size);
}

function replay({ synced, pending }: Inode, survives: Survives): Buffer {
  let content = resize(synced, synced.length);
  for (const change of pending) {
    if ('size' in change) {
      if (survives('data')) content = resize(content, change.size);
      continue;
    }
    const end = change.at + change.bytes.length;
    for (let at = change.at; at < end; ) {
      const next = Math.min(end, at - (at % SECTOR) + SECTOR);
      const written = survives('data');
      // A file's new length may survive without its data.
      if (next > content.length && (written || survives('data'))) content = resize(content, next);
      if (written) change.bytes.copy(content, at, at - change.at, next - change.at);
      at = next;
    }
  }
  return content;
}

/**
 * Passes calls on to the real folder, and tracks what a power cut could lose: any unsynced sector or
 * truncation, in any order, and the latest changes of names that no sync of a folder has followed.
 */
export function volatileDisk(root: string): Disk & { powerCut(into: string, survives: Survives): void } {
  const names = new Map<string, Inode>();
  const open = new Map<number, Inode | undefined>();
  const namings: Naming[] = [];
  const rename = (...naming: Naming): void => {
    namings.push(naming);
    for (const [path, inode] of naming) inode ? names.set(path, inode) : names.delete(path);
  };
  const modified = (path: string): bigint => (nodeDisk.lstat(path)?.mtimeNs ?? 0n) / 1000n;
  for (const name of readdirSync(root, { recursive: true, encoding: 'utf8' })) {
    const path = join(root, name);
    if (nodeDisk.lstat(path)?.isFile())
      rename([path, { synced: readFileSync(path), pending: [], modified: modified(path) }]);
  }
  let durable = namings.length;
  return {
    ...nodeDisk,
    open(path, flags, mode) {
      const fd = nodeDisk.open(path, flags, mode);
      if (`${flags}`.includes('w')) rename([path, { synced: Buffer.alloc(0), pending: [], modified: 0n }]);
      open.set(fd, names.get(path));
      return fd;
    },
    async write(fd, bytes, at) {
      const count = await nodeDisk.write(fd, bytes, at);
      open.get(fd)?.pending.push({ at, bytes: Buffer.from(bytes.subarray(0, count)) });
      return count;
    },
    async truncate(fd, size) {
      await nodeDisk.truncate(fd, size);
      open.get(fd)?.pending.push({ size });
    },
    async sync(fd) {
      const inode = open.get(fd);
      if (!inode) durable = namings.length;
      else
        Object.assign(inode, {
          synced: replay(inode, () => true),
          pending: [],
          modified: nodeDisk.stat(fd).mtimeNs / 1000n,
        });
    },
    rename: (from, to) =>
      nodeDisk.rename(from, to).then(() => rename([to, names.get(from)], [from, undefined])),
    link: (from, to) => nodeDisk.link(from, to).then(() => rename([to, names.get(from)])),
    unlink: (path) => nodeDisk.unlink(path).then(() => rename([path, undefined])),
    powerCut(into, survives) {
      let kept = durable;
      while (kept < namings.length && survives('name')) kept++;
      for (const [path, inode] of new Map(namings.slice(0, kept).flat())) {
        if (!inode) continue;
        const copy = join(into, relative(root, path));
        mkdirSync(dirname(copy), { recursive: true });
        const fd = openSync(copy, 'w');
        writeFileSync(fd, replay(inode, survives));
        nodeDisk.setModified(fd, inode.modified);
        closeSync(fd);
      }
    },
  };
}
