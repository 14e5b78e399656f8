import { type Disk, nodeDisk } from '../../src/disk/disk.js';

/** The real file system without the wait for fsync, which only a real power cut could tell apart. */
export const quickDisk: Disk = { ...nodeDisk, sync: async () => {} };

/**
 * `fail`: the call fails and later ones work. `cut`: the process dies before the call.
 * `tear`: like `cut`, but a write gets halfway.
 */
export type Fault = 'fail' | 'cut' | 'tear';

export interface FaultyDisk extends Disk {
  /** The name of the call that the fault hit, once it has. */
  hit?: string;
}

const CHANGES = [
  'write',
  'sync',
  'truncate',
  'rename',
  'link',
  'unlink',
  'mkdir',
  'rmdir',
  'chmod',
  'chown',
  'setModified',
];

/** Injects one fault at the change with the given number. Creating a file counts as a change. */
export function faultyDisk(inner: Disk, fault: Fault, target: number): FaultyDisk {
  const disk: FaultyDisk = { ...inner };
  let count = 0;
  for (const name of [...CHANGES, 'open']) {
    const call = inner[name as keyof Disk] as (...args: unknown[]) => unknown;
    const faulty = (...args: unknown[]): unknown => {
      if (name === 'open' && !`${args[1]}`.includes('w')) return call(...args);
      const index = count++;
      if (index < target || (index > target && fault === 'fail')) return call(...args);
      disk.hit ??= name;
      if (fault === 'tear' && name === 'write' && index === target) {
        const [fd, bytes, position] = args as Parameters<Disk['write']>;
        return inner.write(fd, bytes.subarray(0, Math.ceil(bytes.length / 2)), position);
      }
      throw Object.assign(new Error('EIO: injected fault'), { code: 'EIO', syscall: name });
    };
    Object.assign(disk, { [name]: faulty });
  }
  return disk;
}

/** Runs a scenario with the fault at every change in turn, and gives the names of the calls that were hit. */
export async function atEveryChange(scenario: (target: number) => Promise<FaultyDisk>): Promise<Set<string>> {
  const calls = new Set<string>();
  for (let target = 0; ; target++) {
    const { hit } = await scenario(target);
    if (!hit) return calls;
    calls.add(hit);
  }
}

/** Kills the writer when its write to the archive at `path` has reached `position`. */
export function dyingAt(path: string, position: number): Disk {
  const { ino } = nodeDisk.lstat(path) ?? {};
  const dead = faultyDisk(quickDisk, 'cut', 0);
  const disk: Disk = {
    ...quickDisk,
    async write(fd, bytes, at) {
      if (nodeDisk.stat(fd).ino !== ino || at + bytes.length < position) return nodeDisk.write(fd, bytes, at);
      await nodeDisk.write(fd, bytes.subarray(0, position - at), at);
      Object.assign(disk, dead);
      return dead.write(fd, bytes, at);
    },
  };
  return disk;
}

/** Holds a commit at its first sync of the file at `path`, or halfway through its first write to it. */
export function stalling(path: string, call: 'write' | 'sync'): { disk: Disk; reached: Promise<() => void> } {
  const { ino } = nodeDisk.lstat(path) ?? {};
  let announce: ((resume: () => void) => void) | undefined;
  const reached = new Promise<() => void>((resolve) => {
    announce = resolve;
  });
  const stall = async (fd: number, name: string): Promise<void> => {
    if (name !== call || !announce || nodeDisk.stat(fd).ino !== ino) return;
    await new Promise<void>(announce);
    announce = undefined;
  };
  const write: Disk['write'] = async (fd, bytes, at) => {
    const count = await nodeDisk.write(fd, bytes.subarray(0, Math.ceil(bytes.length / 2)), at);
    await stall(fd, 'write');
    return count;
  };
  return { disk: { ...quickDisk, write, sync: (fd) => stall(fd, 'sync') }, reached };
}
