// Each wait, on a share where a try takes seconds. The clock is a fake one that only the tries move.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Deadline } from '../../src/disk/deadline.js';
import { fileOn } from '../../src/file/storage.js';
import { commit } from '../support/commits.js';
import { quickDisk } from '../support/faulty-disk.js';
import { plant } from '../support/trees.js';

/** An archive on a disk where one call takes `cost` milliseconds, and is answered by `answer`. */
function onSlowShare(call: string, cost: number, answer = quickDisk[call]) {
  const clock = { now: 0 };
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => clock.now);
  onTestFinished(() => spy.mockRestore());
  const slow = (...args) => {
    clock.now += cost;
    return answer(...args);
  };
  const folder = plant({ 'a.zip': 'old' });
  return {
    clock,
    folder,
    storage: fileOn({ ...quickDisk, pause: () => undefined, [call]: slow }, join(folder, 'a.zip')),
  };
}

const failing = (code: string, syscall: string) => () => {
  throw Object.assign(new Error(code), { code, syscall });
};

test('the wait for the lock ends after a minute', async () => {
  const { clock, folder, storage } = onSlowShare('list', 5000);
  const transaction = await storage.begin({ keep: 0 });
  const markers = join(folder, '.a.zip.zipwright-lock');
  mkdirSync(markers, { recursive: true });
  writeFileSync(join(markers, '00000000-1-1-1-x-1.lock'), '');
  await expect(transaction.commit()).rejects.toMatchObject({ code: 'CONFLICT', remedy: { kind: 'wait' } });
  expect(clock.now).toBeGreaterThanOrEqual(60_000);
  expect(clock.now).toBeLessThanOrEqual(75_000);
});

test('a busy file gets a second try, and no more', async () => {
  const { clock, storage } = onSlowShare('rename', 6000, failing('EBUSY', 'rename'));
  await expect(commit(storage, { keep: 0 }, 'new')).rejects.toMatchObject({ code: 'IO_ERROR' });
  expect(clock.now).toBe(12_000);
});

test('a folder of markers that keeps refusing is given up', async () => {
  const { clock, storage } = onSlowShare('mkdir', 1000, failing('EPERM', 'mkdir'));
  await expect(commit(storage, { keep: 0 }, 'new')).rejects.toMatchObject({ code: 'IO_ERROR' });
  expect(clock.now).toBe(5000);
});

test('a file that keeps changing is given up', async () => {
  let changes = 0n;
  const { clock, storage } = onSlowShare('stat', 500, (fd) =>
    Object.assign(quickDisk.stat(fd), { mtimeNs: changes++ }),
  );
  await expect(storage.open()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  expect(clock.now).toBeLessThanOrEqual(8000);
});

test('pauses end a wait while the clock stands still', () => {
  onSlowShare('list', 0);
  const deadline = new Deadline({ ...quickDisk, pause: () => undefined }, 100);
  const passed = [60, 60].map((pause) => deadline.pause(pause) ?? deadline.hasPassed);
  expect(passed).toEqual([false, true]);
});
