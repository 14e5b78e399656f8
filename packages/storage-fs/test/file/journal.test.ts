import { chmodSync, chownSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import type { Disk } from '../../src/disk/disk.js';
// Not the built package: only the same copy of the code can tell that a writer of this thread has died.
import { file, fileOn } from '../../src/file/storage.js';
import { commit, contents, stored } from '../support/commits.js';
import { dyingAt, faultyDisk, quickDisk, stalling } from '../support/faulty-disk.js';

const OLD = 'kept:old-directory';
const TAIL = 'NEW_ENTRY_AND_NEW_DIRECTORY';
const journalOf = (path: string): string => `${path}.zipwright-journal`;

function archive(content: string | Uint8Array = OLD): string {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, content);
  return path;
}

async function interrupt(path = archive()): Promise<string> {
  await expect(commit(fileOn(dyingAt(path, 25), path), { keep: 5 }, TAIL)).rejects.toThrow();
  expect(readFileSync(path, 'latin1')).toBe(`kept:${TAIL}`.slice(0, 25));
  return path;
}

test('a reader gets every range of the old bytes, and changes nothing', async () => {
  const path = await interrupt();
  const disk = faultyDisk(quickDisk, 'cut', 0);
  const source = await fileOn(disk, path).open();
  expect(source.size).toBe(OLD.length);
  for (let start = 0; start <= OLD.length; start++) {
    for (let end = start; end <= OLD.length; end++) {
      expect(Buffer.from(await source.read(start, end - start)).toString()).toBe(OLD.slice(start, end));
    }
  }
  await source.close();
  expect(disk.hit).toBeUndefined();
});

test('the version outlives a crash, and the next begin restores the file', async () => {
  const path = archive();
  const old = await stored(file(path));
  expect(await stored(file(await interrupt(path)))).toEqual(old);
  const transaction = await fileOn(quickDisk, path).begin?.({ keep: 0, ifVersion: old.version });
  await transaction?.abort();
  expect(contents(dirname(path))).toEqual({ 'a.zip': OLD });
  expect(await stored(file(path))).toEqual(old);
});

test.each([
  ['another archive', 'else:old-directory'],
  ['a shorter file', 'kept:'],
  ['the same kept bytes with a rewritten tail', 'kept:old-directorY'],
  ['the old bytes with more appended', `${OLD}+more`],
  ['the new bytes with more appended', `kept:${TAIL}+more`],
  ['the new bytes with one changed', `kept:${TAIL.slice(0, -1)}!`],
  ['the old bytes with a field set to zero', 'kept:old-\0\0rectory'],
])('a journal is not applied to %s', async (_, other) => {
  for (const sameInode of [true, false]) {
    const path = await interrupt();
    if (sameInode) writeFileSync(path, other);
    else renameSync(archive(other), path);
    expect((await stored(file(path))).text).toBe(other);
    await file(path).recover?.();
    expect(contents(dirname(path))).toEqual({ 'a.zip': other });
  }
});

test('a journal that is cut short or damaged is ignored', async () => {
  const path = await interrupt();
  const journal = readFileSync(journalOf(path));
  const damaged = [0, 12, 16, 40, 60, 90, journal.length - 1].map((at) =>
    journal.map((byte, i) => (i === at ? byte ^ 1 : byte)),
  );
  const short = [0, 50, 112, journal.length - 1].map((length) => journal.subarray(0, length));
  for (const torn of [...damaged, ...short, new Uint8Array(journal.length)]) {
    writeFileSync(journalOf(path), torn);
    expect((await stored(file(path))).text).toBe(readFileSync(path, 'latin1'));
  }
});

test('a journal of a later format is refused and kept', async () => {
  const path = await interrupt();
  writeFileSync(journalOf(path), readFileSync(journalOf(path)).fill(2, 8, 9));
  await expect(file(path).open()).rejects.toMatchObject({ code: 'UNSUPPORTED_OPERATION' });
  await expect(file(path).recover?.()).rejects.toMatchObject({ code: 'UNSUPPORTED_OPERATION' });
  expect(contents(dirname(path))).toHaveProperty(['a.zip.zipwright-journal']);
});

test.runIf(process.getuid?.() === 0)("a stranger's journal in a shared folder is ignored", async () => {
  const path = await interrupt();
  chmodSync(path, 0o644);
  chmodSync(dirname(path), 0o1777);
  expect((await stored(file(path))).text).toBe(OLD);
  chownSync(journalOf(path), 12345, 12345);
  expect((await stored(file(path))).text).toBe(readFileSync(path, 'latin1'));
});

test('the journal is as readable as the archive', async () => {
  const path = archive();
  chmodSync(path, 0o640);
  expect(statSync(journalOf(await interrupt(path))).mode & 0o777).toBe(0o640);
});

test('tails of several chunks are saved and restored', async () => {
  const old = Buffer.from(noise(2_500_000));
  const path = archive(old);
  await expect(
    commit(fileOn(dyingAt(path, 2_700_000), path), { keep: 100_000 }, noise(3_000_000, 2)),
  ).rejects.toThrow();
  expect(await file(path).recover?.()).toBe(true);
  expect(readFileSync(path).equals(old)).toBe(true);
  expect(await file(path).recover?.()).toBe(false);
});

test('a commit moves as many bytes in a large archive as in a small one', async () => {
  const moved = async (size: number): Promise<number> => {
    const path = archive();
    const fd = quickDisk.open(path, 'r+');
    await quickDisk.truncate(fd, size);
    quickDisk.close(fd);
    let total = 0;
    const counted =
      (name: 'read' | 'write'): Disk['read'] =>
      (file, bytes, position) => {
        total += bytes.length;
        return quickDisk[name](file, bytes, position);
      };
    await commit(
      fileOn({ ...quickDisk, read: counted('read'), write: counted('write') }, path),
      { keep: size - 100 },
      TAIL,
    );
    expect(statSync(path).size).toBe(size - 100 + TAIL.length);
    return total;
  };
  expect(await moved(5 * 2 ** 30)).toBe(await moved(2 ** 20));
});

test('during a commit, readers get the old bytes and recovery keeps away', async () => {
  const path = archive();
  const early = await file(path).open();
  expect(await early.disturbed?.()).toBe(false);
  const { disk, reached } = stalling(path, 'write');
  const committed = commit(fileOn(disk, path), { keep: 5 }, TAIL);
  const resume = await reached;
  expect(await early.disturbed?.()).toBe(true);
  const during = await file(path).open();
  expect(await file(path).recover?.()).toBe(false);
  resume();
  await committed;
  expect(contents(dirname(path))).toEqual({ 'a.zip': `kept:${TAIL}` });
  expect([await early.disturbed?.(), await during.disturbed?.()]).toEqual([true, false]);
  expect(Buffer.from(await early.read(0, 5)).toString()).toBe('kept:');
  expect(Buffer.from(await during.read(0, during.size)).toString()).toBe(OLD);
  await Promise.all([early.close(), during.close()]);
});

test('a commit that was rolled back disturbs an open source', async () => {
  const path = await interrupt();
  await file(path).recover?.();
  const source = await file(path).open();
  const { ino } = statSync(path, { bigint: true });
  let failed = false;
  const sync = async (fd: number): Promise<void> => {
    if (failed || quickDisk.stat(fd).ino !== ino) return;
    failed = true;
    throw new Error('full');
  };
  await expect(commit(fileOn({ ...quickDisk, sync }, path), { keep: 5 }, TAIL)).rejects.toThrow('full');
  expect(await source.disturbed?.()).toBe(true);
  expect(await stored(file(path))).toEqual({ text: OLD, version: source.version });
  await source.close();
});

test('a rollback keeps the version for a writer that may not set times', async () => {
  const path = archive();
  const old = await stored(fileOn(quickDisk, path));
  const setModified = (): never => {
    throw new Error('EPERM');
  };
  const storage = fileOn({ ...quickDisk, setModified }, await interrupt(path));
  await storage.recover?.();
  expect(await stored(storage)).toEqual(old);
  await commit(storage, { keep: 5, ifVersion: old.version }, 'new-directory');
  expect((await stored(storage)).version).not.toBe(old.version);
});
