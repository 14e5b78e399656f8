// What Wine hides, or cannot be made to do at a chosen moment. windows.check.ts runs the real thing.
import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ZipEditor } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import type { Disk } from '../../src/disk/disk.js';
import { fileOn, needsRecovery } from '../../src/file/storage.js';
import { createArchive, entriesOf } from '../support/archives.js';
import { commit, commitSet, contents, stored } from '../support/commits.js';
import { folders } from '../support/crashes.js';
import { atEveryChange, faultyDisk, quickDisk, stalling } from '../support/faulty-disk.js';
import { systemError, windowsDisk } from '../support/windows-disk.js';

const textOf = async (source): Promise<string> => `${Buffer.from(await source.read(0, source.size))}`;

test("a rewrite past this thread's readers never leaves the name empty, and they keep their snapshot", async () => {
  const folder = folders()({ 'a.zip': 'old' });
  const path = join(folder, 'a.zip');
  const rename: Disk['rename'] = async (from, to) => {
    await quickDisk.rename(from, to);
    expect(lstatSync(path).isFile()).toBe(true);
  };
  const storage = fileOn(windowsDisk({ ...quickDisk, rename }), path);
  const sources = [];
  for (const text of ['second', 'third']) {
    sources.push(await storage.open(), await storage.open());
    await commit(storage, { keep: 0, ifVersion: sources.at(-1).version }, text);
  }
  expect(await Promise.all(sources.map(textOf))).toEqual(['old', 'old', 'second', 'second']);
  for (const source of sources) await source.close();
  expect(contents(folder)).toEqual({ 'a.zip': 'third' });
});

describe.each(['this thread', 'another process'])('with a reader in %s', (holder) => {
  test.each(['fail', 'cut'] as const)('a rewrite is old or new after a %s at any call', async (fault) => {
    const fresh = folders();
    const seen = new Set<string>();
    await atEveryChange(async (target) => {
      const folder = fresh({ 'a.zip': 'old' });
      const path = join(folder, 'a.zip');
      const opened = new Map();
      const sound = windowsDisk(quickDisk, opened);
      const source = holder === 'this thread' ? await fileOn(sound, path).open() : undefined;
      const fd = source ? undefined : sound.open(path, 'r');
      const disk = faultyDisk(quickDisk, fault, target);
      const landed = await commit(fileOn(windowsDisk(disk, opened), path), { keep: 0 }, 'new').then(
        () => true,
        (error) => void expect(disk.hit, error).toBeDefined(),
      );
      const { text } = await stored(fileOn(sound, path));
      expect(text).toBe(landed ? 'new' : 'old');
      expect(source ? await textOf(source) : readFileSync(fd, 'utf8')).toBe('old');
      seen.add(contents(folder)['a.zip'] ?? 'set aside');
      if (!('a.zip' in contents(folder))) expect(await needsRecovery(path)).toBe(true);
      await (source ? source.close() : sound.close(fd));
      await fileOn(sound, path).recover?.();
      expect([contents(folder), await needsRecovery(path)]).toEqual([{ 'a.zip': text }, false]);
      return disk;
    });
    const isTwoSteps = holder === 'another process' && fault === 'cut';
    expect([...seen].sort()).toEqual(isTwoSteps ? ['new', 'old', 'set aside'] : ['new', 'old']);
  });
});

test('a reader that holds an old journal open does not block the next one', async () => {
  const folder = folders()({ 'a.zip': 'kept:old' });
  const path = join(folder, 'a.zip');
  const opened = new Map();
  const { disk, reached } = stalling(path, 'write');
  const first = commit(fileOn(windowsDisk(disk, opened), path), { keep: 5 }, 'second');
  const resume = await reached;
  const storage = fileOn(windowsDisk(quickDisk, opened), path);
  const during = await storage.open();
  resume();
  await first;
  await commit(storage, { keep: 5 }, 'third');
  expect(await textOf(during)).toBe('kept:old');
  await during.close();
  expect(contents(folder)).toEqual({ 'a.zip': 'kept:third' });
});

test('of two editors that both hold the archive, the later gets CONFLICT and can go on', async () => {
  const path = join(folders()(), 'a.zip');
  const storage = fileOn(windowsDisk(quickDisk), path);
  await createArchive(storage, { first: '1' });
  const [one, two] = [await ZipEditor.open(storage), await ZipEditor.open(storage)];
  await Promise.all([one.add('one', '1'), two.add('two', '2')]);
  await one.commit();
  await expect(two.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
  await two.refresh();
  await two.commit();
  await Promise.all([one.close(), two.close()]);
  expect(await entriesOf(storage)).toEqual({ first: '1', one: '1', two: '2' });
});

describe.each(['EPERM', 'EBUSY'])('a scanner that causes %s', (code) => {
  /** Each rename and removal fails this many times first. */
  function scanned(times: number): Disk {
    const failures = new Map<string, number>();
    const held = (name: 'rename' | 'unlink') => async (from: string, to?: string) => {
      const count = failures.get(name + from) ?? 0;
      failures.set(name + from, count + 1);
      if (count < times && !from.includes('-lock')) throw systemError(code, name);
      await quickDisk[name](from, to);
    };
    return { ...quickDisk, rename: held('rename'), unlink: held('unlink'), pause: async () => {} };
  }

  test('is waited for', async () => {
    const folder = folders()({ 'a.zip': 'old' });
    const storage = fileOn(scanned(2), join(folder, 'a.zip'));
    await commit(storage, { keep: 0 }, 'new');
    await commit(storage, { keep: 1 }, 'ext');
    expect(contents(folder)).toEqual({ 'a.zip': 'next' });
    await commitSet(storage, { 'a.z01': '1', 'a.zip': '2' });
    expect(contents(folder)).toEqual({ 'a.z01': '1', 'a.zip': '2' });
  });

  test('is given up on, with a way out', async () => {
    const folder = folders()({ 'a.zip': 'old' });
    const failing = commit(fileOn(scanned(Infinity), join(folder, 'a.zip')), { keep: 0 }, 'new');
    await expect(failing).rejects.toMatchObject({
      code: 'IO_ERROR',
      message: expect.stringMatching(/in-place|Close/),
    });
    expect(contents(folder)['a.zip']).toBe('old');
  });
});
