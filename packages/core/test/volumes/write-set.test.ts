import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { split, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { file, updatePath } from '@zipwright/storage-fs';
import { memoryVolumes } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';

const SIZE = 70_000;
const BIG = randomBytes(200_000);

async function writeSet(storage, options) {
  const writer = await ZipWriter.create(split(storage, { size: SIZE, ...options }));
  await writer.add('big', BIG);
  await writer.add('small', 'old');
  await writer.close();
}

describe.for(['zip', 'binary'])('a %s set', (style) => {
  test('tells of each volume', async () => {
    const [files, told] = [new Map(), []];
    await writeSet(memoryVolumes('a.zip', files), { style, onVolumeEnd: (volume) => told.push(volume) });
    expect(told).toEqual([...files].map(([name, { length }], volume) => ({ volume, name, size: length })));
  });

  test.for(['rewrite', 'in-place'])('is edited by rewriting it, under %s', async (strategy) => {
    const folder = scratch();
    const storage = file(join(folder, 'a.zip'));
    await writeSet(storage, { style });
    await using editor = await ZipEditor.open(storage, { strategy, commit: 'auto' });
    await editor.add('more', BIG);
    await editor.rename('small', 'renamed');
    const sizes = readdirSync(folder).map((name) => statSync(join(folder, name)).size);
    expect([sizes.length, Math.max(...sizes)]).toEqual([6, SIZE]);
    expect(BIG.equals(await editor.bytes('big'))).toBe(true);
    crossCheck('7zz', () => run('7zz', ['t', join(folder, style === 'zip' ? 'a.zip' : 'a.zip.001')]));
    await editor.remove(['big', 'more']);
    expect([readdirSync(folder), await editor.text('renamed')]).toEqual([['a.zip'], 'old']);
    expect(readFileSync(join(folder, 'a.zip'), 'latin1').slice(0, 4)).toBe('PK\x03\x04');
  });

  test('is not added to itself', async () => {
    const folder = scratch();
    await writeSet(file(join(folder, 'a.zip')), { style });
    await using editor = await ZipEditor.open(file(join(folder, style === 'zip' ? 'a.zip' : 'a.zip.001')));
    expect((await updatePath(editor, folder, { root: folder })).added).toEqual([]);
  });

  test.for(['memory', 'disk'])('lets one of two editors in %s win', async (where) => {
    const storage = where === 'disk' ? file(join(scratch(), 'a.zip')) : memoryVolumes('a.zip', new Map());
    await writeSet(storage, { style });
    const editors = [await ZipEditor.open(storage), await ZipEditor.open(storage)];
    for (const [at, editor] of editors.entries()) await editor.add(`from${at}`, 'x');
    const results = await Promise.allSettled(editors.map((editor) => editor.commit()));
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    const loser = editors[results.findIndex(({ status }) => status === 'rejected')];
    await loser.refresh();
    await loser.commit();
    await using reader = await ZipReader.open(storage);
    expect([...reader.entries('from*')]).toHaveLength(2);
    for (const editor of editors) await editor.close();
  });
});
