import { readFileSync, writeFileSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { addPath, file, fileHandle } from '@zipwright/storage-fs';
import { testStorage } from '@zipwright/testkit';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import { fileHandleOn } from '../../src/file/handle.js';
import { createArchive, entriesOf } from '../support/archives.js';
import { commit, stored } from '../support/commits.js';
import { atEveryChange, faultyDisk, quickDisk } from '../support/faulty-disk.js';
import { plant } from '../support/trees.js';

async function opened(path: string, flags: string): Promise<FileHandle> {
  const handle = await open(path, flags);
  onTestFinished(() => handle.close());
  return handle;
}

async function holding(content: string | Uint8Array): Promise<FileHandle> {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, content);
  return opened(path, 'r+');
}

describe('conformance', () => {
  // An open file always exists, so the two tests that expect NOT_FOUND cannot apply.
  const applying = (name: string, body) => /NOT_FOUND|nothing shows before/.test(name) || test(name, body);
  testStorage(applying, async (bytes) => fileHandleOn(quickDisk, await holding(bytes ?? '')));
});

test.for(['r+', 'a+'])('an archive is written and edited through handles (%s)', async (flags) => {
  const cwd = plant({ a: 'a' });
  const path = join(cwd, 'own.zip');
  const writer = await ZipWriter.create(fileHandle(await opened(path, 'w')));
  await addPath(writer, '.', { cwd });
  await writer.close();
  const storage = fileHandle(await opened(path, flags));
  for (const strategy of ['in-place', 'rewrite'] as const) {
    const editor = await ZipEditor.open(storage, { strategy });
    await editor.add(strategy, 'x');
    expect(await entriesOf(storage)).not.toHaveProperty(strategy);
    await editor.commit();
    await editor.close();
    crossCheck('unzip', () => run('unzip', ['-tq', path]));
  }
  expect(await entriesOf(file(path))).toEqual({ a: 'a', 'in-place': 'x', rewrite: 'x' });
});

test.each([0, 2])('a commit that keeps %i bytes is undone when any one call fails', async (keep) => {
  const hit = await atEveryChange(async (target) => {
    const disk = faultyDisk(quickDisk, 'fail', target);
    // The temporary file would be left behind.
    const storage = fileHandleOn({ ...disk, unlink: quickDisk.unlink }, await holding('old bytes'));
    const old = await stored(storage);
    const failed = await commit(storage, { keep, ifVersion: old.version }, 'new').catch((error) => error);
    if (failed) expect([failed.code, await stored(storage)]).toEqual(['IO_ERROR', old]);
    else expect((await stored(storage)).text).toBe(`${'old'.slice(0, keep)}new`);
    return disk;
  });
  expect([...hit]).toEqual(expect.arrayContaining(['write', 'truncate', 'sync']));
});

test('a read-only handle refuses edits, stays open after close, and says when it has been closed', async () => {
  const path = join(scratch(), 'a.zip');
  await createArchive(file(path), { a: 'a' });
  const before = readFileSync(path);
  const handle = await opened(path, 'r');
  await expect(createArchive(fileHandle(handle), {})).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect([await entriesOf(fileHandle(handle)), await handle.readFile()]).toEqual([{ a: 'a' }, before]);
  await handle.close();
  await expect(ZipReader.open(fileHandle(handle))).rejects.toThrow('has been closed');
});
