import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ZipEditor } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, needTools, run } from '../../../../test/support/tools.js';
import type { Disk } from '../../src/disk/disk.js';
import { file, fileOn } from '../../src/file/storage.js';
import { createArchive, entriesOf } from '../support/archives.js';
import { contents } from '../support/commits.js';
import { folders, losses } from '../support/crashes.js';
import { atEveryChange, dyingAt, faultyDisk, quickDisk } from '../support/faulty-disk.js';
import { volatileDisk } from '../support/volatile-disk.js';

type Strategy = 'rewrite' | 'in-place';

const OLD = { 'a.txt': 'A'.repeat(700), 'b.txt': 'B' };
const NEW = { 'a.txt': OLD['a.txt'], 'c.txt': 'C'.repeat(1500) };

async function oldArchive(): Promise<string> {
  const path = join(scratch(), 'a.zip');
  await createArchive(fileOn(quickDisk, path), OLD);
  return path;
}

async function pendingEdit(
  disk: Disk,
  path: string,
  strategy: Strategy,
  content: string | Uint8Array = NEW['c.txt'],
): Promise<ZipEditor> {
  const editor = await ZipEditor.open(fileOn(disk, path), { commit: 'manual', strategy });
  await editor.remove('b.txt');
  await editor.add('c.txt', content, { mtime: new Date(1_700_000_000_000) });
  return editor;
}

async function commitAndDispose(editor: ZipEditor): Promise<void> {
  await editor.commit().finally(() => editor[Symbol.asyncDispose]());
}

describe.each(['rewrite', 'in-place'] as const)('an editor with the %s strategy', (strategy) => {
  test('can repeat a commit in which any one call failed', async () => {
    const before = { 'a.zip': readFileSync(await oldArchive(), 'latin1') };
    const fresh = folders();
    const hit = await atEveryChange(async (target) => {
      const folder = fresh(before);
      const disk = faultyDisk(quickDisk, 'fail', target);
      const editor = await pendingEdit(disk, join(folder, 'a.zip'), strategy);
      await editor.commit().catch((error) => {
        expect(error).toMatchObject({ code: 'IO_ERROR' });
        expect(contents(folder)).toEqual(before);
        return editor.commit();
      });
      await editor.close();
      expect(await entriesOf(file(join(folder, 'a.zip')))).toEqual(NEW);
      return disk;
    });
    expect([...hit]).toEqual(expect.arrayContaining(['write', 'sync', 'rename']));
  });

  test('leaves exactly the old or the new archive when cut off at any call', async () => {
    const model = await oldArchive();
    const old = readFileSync(model, 'latin1');
    await commitAndDispose(await pendingEdit(quickDisk, model, strategy));
    crossCheck('unzip', () => run('unzip', ['-t', model]));
    const edited = readFileSync(model, 'latin1');
    const fresh = folders();
    const outcomes = new Set<string>();
    await atEveryChange(async (target) => {
      const folder = fresh({ 'a.zip': old });
      const volatile = volatileDisk(folder);
      const disk = faultyDisk(volatile, 'tear', target);
      const editor = await pendingEdit(disk, join(folder, 'a.zip'), strategy);
      await commitAndDispose(editor).catch((error) => expect(disk.hit, error).toBeDefined());
      const image = fresh();
      volatile.powerCut(image, losses(target)[3]);
      for (const crashed of [folder, image]) {
        const storage = fileOn(quickDisk, join(crashed, 'a.zip'));
        const seen = await entriesOf(storage);
        expect([OLD, NEW]).toContainEqual(seen);
        await (await ZipEditor.open(storage)).close();
        expect(contents(crashed)).toEqual({ 'a.zip': 'b.txt' in seen ? old : edited });
        outcomes.add(Object.keys(seen).join());
      }
      return disk;
    });
    expect(outcomes.size).toBe(2);
  });
});

test('a cut right after a stored inner ZIP does not pass it off as the archive', async () => {
  const innerPath = join(scratch(), 'inner.zip');
  await createArchive(file(innerPath), { 'inner.txt': 'I'.repeat(500) });
  const inner = readFileSync(innerPath);
  const [model, path] = [await oldArchive(), await oldArchive()];
  const old = readFileSync(path);
  await commitAndDispose(await pendingEdit(quickDisk, model, 'in-place', inner));
  const end = readFileSync(model).indexOf(inner) + inner.length;
  await expect(
    commitAndDispose(await pendingEdit(dyingAt(path, end), path, 'in-place', inner)),
  ).rejects.toThrow();
  expect(readFileSync(path).subarray(-inner.length)).toEqual(inner);
  expect(await entriesOf(file(path))).toEqual(OLD);
  await (await ZipEditor.open(file(path))).close();
  expect(readFileSync(path)).toEqual(old);
  crossCheck('unzip', () => run('unzip', ['-t', path]));
});

test('a journal is not applied to a later version that Python appended to in place', async (context) => {
  needTools(context, 'python3');
  const path = await oldArchive();
  const old = readFileSync(path);
  await expect(
    commitAndDispose(await pendingEdit(dyingAt(path, old.length), path, 'in-place')),
  ).rejects.toThrow();
  writeFileSync(path, old);
  run('python3', [
    '-c',
    'import sys, zipfile\nwith zipfile.ZipFile(sys.argv[1], "a") as z: z.writestr("p.txt", "P")',
    path,
  ]);
  expect(await entriesOf(file(path))).toEqual({ ...OLD, 'p.txt': 'P' });
  await file(path).recover?.();
  expect(await entriesOf(file(path))).toEqual({ ...OLD, 'p.txt': 'P' });
});

// The pair was written by format version 1. Never make it anew: it stands for journals on users' disks.
test('the interrupted edit among the fixtures opens and recovers', async () => {
  const folder = scratch();
  cpSync(join(import.meta.dirname, '../fixtures/interrupted-v1'), folder, { recursive: true });
  const path = join(folder, 'notes.zip');
  const committed = { 'first.txt': 'The first entry.\n', 'second.txt': 'The second entry.\n' };
  crossCheck('unzip', () => expect(() => run('unzip', ['-t', path])).toThrow());
  expect(await entriesOf(file(path))).toEqual(committed);
  expect(await file(path).recover?.()).toBe(true);
  expect(readdirSync(folder)).toEqual(['notes.zip']);
  crossCheck('unzip', () =>
    expect(run('unzip', ['-p', path]).toString()).toBe(Object.values(committed).join('')),
  );
});
