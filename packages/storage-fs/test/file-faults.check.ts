import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Storage } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import type { Disk } from '../src/disk/disk.js';
import { fileOn } from '../src/file/storage.js';
import { commit, commitSet, contents, stored } from './support/commits.js';
import { folders, losses } from './support/crashes.js';
import { atEveryChange, dyingAt, faultyDisk, quickDisk } from './support/faulty-disk.js';
import { volatileDisk } from './support/volatile-disk.js';

const text = (length: number, seed: number): string => Buffer.from(noise(length, seed)).toString('latin1');
const at = (folder: string, disk: Disk = quickDisk): Storage => fileOn(disk, join(folder, 'a.zip'));
const OLD = text(3000, 1);

interface Scenario {
  name: string;
  before: Record<string, string>;
  after: Record<string, string>;
  /** The calls that the faults must reach. */
  calls: string[];
  write(storage: Storage): Promise<void>;
}

function edit(name: string, keep: number, length: number, calls: string[]): Scenario {
  const tail = noise(length, 2);
  return {
    name,
    calls: ['write', 'sync', 'rename', 'unlink', ...calls],
    before: { 'a.zip': OLD },
    after: { 'a.zip': OLD.slice(0, keep) + text(length, 2) },
    async write(storage) {
      const ifVersion = (await stored(storage)).version;
      await commit(storage, { keep, ifVersion }, tail.subarray(0, 100), tail.subarray(100));
    },
  };
}

const newSet = { 'a.z01': 'new one', 'a.z02': 'new two', 'a.zip': 'new end' };
const scenarios: Scenario[] = [
  {
    name: 'a new file',
    before: {},
    after: { 'a.zip': 'new' },
    calls: ['write', 'sync', 'link'],
    write: (storage) => commit(storage, { keep: 0, ifVersion: null }, 'new'),
  },
  edit('a rewrite', 0, 2000, []),
  edit('an in-place edit that grows', 1000, 4000, []),
  edit('an in-place edit that shrinks', 1000, 1200, ['truncate']),
  edit('an in-place edit of the same size', 1000, 2000, []),
  {
    name: 'a split set',
    before: { 'a.z01': 'old 1', 'a.z03': 'stale', 'a.zip': 'old' },
    after: newSet,
    calls: ['write', 'sync', 'rename', 'unlink'],
    write: (storage) => commitSet(storage, newSet, ['a.z03', 'a.z04']),
  },
];

/** Checks that readers and then recovery give the same one of the allowed states, with nothing left over. */
async function expectRecovery(folder: string, ...allowed: Record<string, string>[]): Promise<void> {
  const single = allowed.every((state) => Object.keys(state).length === 1);
  const served = single ? await stored(at(folder)) : undefined;
  await at(folder).recover?.();
  expect(allowed).toContainEqual(contents(folder));
  if (served) expect(served.text).toBe(contents(folder)['a.zip']);
}

describe.each(scenarios)('$name', ({ before, after, calls, write }) => {
  test('is old and can be retried, or is new, when any one call fails', async () => {
    const fresh = folders();
    const hit = await atEveryChange(async (target) => {
      const folder = fresh(before);
      const old = before['a.zip'] && (await stored(at(folder)));
      const disk = faultyDisk(quickDisk, 'fail', target);
      const error = await write(at(folder, disk)).catch((reason) => reason);
      if (error) {
        expect(error).toMatchObject({ code: 'IO_ERROR' });
        expect(contents(folder)).toEqual(before);
        if (old) expect(await stored(at(folder))).toEqual(old);
        await write(at(folder));
      }
      expect(contents(folder)).toMatchObject(after);
      await expectRecovery(folder, after);
      return disk;
    });
    expect([...hit]).toEqual(expect.arrayContaining(calls));
  });

  test.each(['cut', 'tear'] as const)(
    'is old or new after a %s at any call, with or without power',
    async (fault) => {
      const fresh = folders();
      const hit = await atEveryChange(async (target) => {
        const folder = fresh(before);
        const volatile = volatileDisk(folder);
        const disk = faultyDisk(volatile, fault, target);
        await write(at(folder, disk)).catch((error) => expect(disk.hit, error).toBeDefined());
        if (fault === 'tear' && disk.hit !== 'write') return disk;
        // A commit that was acknowledged survives anything.
        const allowed = disk.hit ? [before, after] : [after];
        for (const survives of losses(target)) {
          const image = fresh();
          volatile.powerCut(image, survives);
          await expectRecovery(image, ...allowed);
        }
        await expectRecovery(folder, ...allowed);
        return disk;
      });
      expect([...hit]).toEqual(expect.arrayContaining(calls));
    },
  );
});

describe.each(['fail', 'cut', 'tear'] as const)('recovery that meets a %s at any call', (fault) => {
  async function sweep(crashed: () => Promise<string>, expected: Record<string, string>): Promise<void> {
    const fresh = folders();
    const hit = await atEveryChange(async (target) => {
      const folder = await crashed();
      const volatile = volatileDisk(folder);
      const disk = faultyDisk(volatile, fault, target);
      await at(folder, disk)
        .recover?.()
        .catch((error) => expect(disk.hit, error).toBeDefined());
      if (fault === 'tear' && disk.hit !== 'write') return disk;
      for (const survives of fault === 'fail' ? [] : losses(target)) {
        const image = fresh();
        volatile.powerCut(image, survives);
        await expectRecovery(image, expected);
      }
      await expectRecovery(folder, expected);
      return disk;
    });
    expect([...hit]).toEqual(expect.arrayContaining(['sync', 'unlink']));
  }

  test.each([
    ['a longer tail', 2, 4000, 'before'],
    ['a shorter tail', 3, 1500, 'before'],
    ['a complete tail', 2, 5000, 'after'],
  ] as const)('still settles %s', async (_, index, position, side) => {
    const fresh = folders();
    const scenario = scenarios[index];
    await sweep(async () => {
      const folder = fresh(scenario.before);
      await expect(scenario.write(at(folder, dyingAt(join(folder, 'a.zip'), position)))).rejects.toThrow();
      expect(existsSync(join(folder, 'a.zip.zipwright-journal'))).toBe(true);
      return folder;
    }, scenario[side]);
  });

  test('still puts a split set back', async () => {
    const fresh = folders();
    const { before, write } = scenarios[5];
    await sweep(async () => {
      const folder = fresh(before);
      const disk: Disk = {
        ...quickDisk,
        async rename(from, to) {
          await quickDisk.rename(from, to);
          if (to.endsWith('a.z02')) Object.assign(disk, faultyDisk(quickDisk, 'cut', 0));
        },
      };
      await expect(write(at(folder, disk))).rejects.toThrow();
      expect(contents(folder)['a.z01']).toBe('new one');
      return folder;
    }, before);
  });
});
