import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { split, ZipReaderSync, ZipWriterSync } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { file, unzipFile, unzipFileSync, zipFolder, zipFolderSync } from '@zipwright/storage-fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise, prose } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { crossCheck, run } from '../../../test/support/tools.js';
import { fileOn } from '../src/file/storage.js';
import { createArchive } from './support/archives.js';
import { commit } from './support/commits.js';
import { folders } from './support/crashes.js';
import { dyingAt, quickDisk } from './support/faulty-disk.js';
import { type Forged, forge } from './support/forged.js';
import { modeOf, openInside, plant, survey } from './support/trees.js';

const codecs = [deflate()];

test('both forms write the same bytes, which unzip restores, and read them back', async () => {
  const tree = {
    '.gitignore': '*.log',
    'd/text': prose(1_500_000),
    'd/noise': noise(1_200_000),
    'e/': '',
    l: '-> d',
  };
  const [folder, out] = [plant({ ...tree, 'a.log': '' }), scratch()];
  const options = { codecs, gitignore: true, comment: 'note' };
  await zipFolder(folder, join(out, 'async.zip'), options);
  zipFolderSync(folder, join(out, 'sync.zip'), options);
  expect(readFileSync(join(out, 'sync.zip')).equals(readFileSync(join(out, 'async.zip')))).toBe(true);
  expect(unzipFileSync(join(out, 'sync.zip'), join(out, 'ours'), { codecs })).toMatchObject({
    files: 3,
    symlinks: 1,
  });
  const expected = survey(plant(tree));
  expect(survey(join(out, 'ours'))).toEqual(expected);
  crossCheck('unzip', () => {
    run('unzip', ['-q', 'sync.zip', '-d', 'theirs'], { cwd: out });
    expect(survey(join(out, 'theirs'))).toEqual(expected);
  });
  expect([openInside(out), openInside(folder)]).toEqual([[], []]);
});

test('both forms extract and refuse alike, over random archives and options', async () => {
  const fresh = folders();
  const name = fc.constantFrom('a', 'a', 'a/b', 'd/', 'd/c', '/e', '../x', 'old');
  const content = fc.constantFrom('', 'text', '-> a', '-> ../out');
  const fields = fc.constantFrom(
    {},
    {},
    { deflated: true },
    { mode: 0o400 },
    { crc: 1 },
    { size: 2, deflated: true },
  );
  const choices = fc.record({
    existing: fc.constantFrom('error', 'skip', 'overwrite'),
    symlinks: fc.constantFrom('safe', 'text', 'skip'),
    absoluteNames: fc.constantFrom('error', 'strip'),
    keepBroken: fc.boolean(),
    onError: fc.constantFrom(undefined, () => {}),
  });
  const property = fc.asyncProperty(
    fc.array(fc.tuple(name, content, fields), { maxLength: 5 }),
    choices,
    async (entries, options) => {
      const archive = join(plant({ 'a.zip': forge(entries as Forged[]) }, fresh()), 'a.zip');
      const outcomes = [];
      for (const unzip of [unzipFile, unzipFileSync]) {
        const out = fresh({ old: 'old' });
        const result = await (async () => unzip(archive, out, { ...options, codecs }))().catch(
          ({ code, entry }) => [code, entry],
        );
        outcomes.push([result, survey(out), readdirSync(out).map((item) => modeOf(out, item))]);
      }
      expect(outcomes[1]).toEqual(outcomes[0]);
    },
  );
  await fc.assert(property, { seed: 17, numRuns: 120 });
});

test('a failure or an abort keeps the old archive, and leaves nothing open or behind', () => {
  const [folder, out] = [plant({ a: noise(2_500_000) }), plant({ 'a.zip': 'old' })];
  const controller = new AbortController();
  const zip = (options) => () => zipFolderSync(folder, join(out, 'a.zip'), options);
  expect(zip({ onProgress: () => appendFileSync(join(folder, 'a'), '!') })).toThrow(/grew/);
  expect(zip({ signal: controller.signal, onProgress: () => controller.abort(new Error('enough')) })).toThrow(
    'enough',
  );
  expect(zip({ replace: false })).toThrow(expect.objectContaining({ code: 'CONFLICT' }));
  expect([survey(out), openInside(out), openInside(folder)]).toEqual([{ 'a.zip': 'old' }, [], []]);
});

test('passwords work, and what has to wait says so', async () => {
  const out = scratch();
  const secret = { ciphers: [aes()], password: 'p' };
  zipFolderSync(plant({ a: 'a' }), join(out, 'a.zip'), secret);
  expect(unzipFileSync(join(out, 'a.zip'), out, secret)).toMatchObject({ files: 1 });
  const unsupported = expect.objectContaining({ code: 'UNSUPPORTED_OPERATION' });
  expect(() => unzipFileSync(join(out, 'a.zip'), out, { ...secret, existing: async () => 'skip' })).toThrow(
    unsupported,
  );
  await createArchive(split(file(join(out, 'set.zip')), { size: 65536 }), { a: 'x'.repeat(100_000) });
  expect(() => unzipFileSync(join(out, 'set.zip'), scratch())).toThrow(unsupported);
});

test('a synchronous reader sees through an interrupted commit, and a writer clears it away', async () => {
  const out = scratch();
  const path = join(out, 'a.zip');
  await createArchive(file(path), { a: 'kept' });
  await expect(commit(fileOn(dyingAt(path, 70), path), { keep: 60 }, noise(500))).rejects.toThrow();
  const reader = ZipReaderSync.open(file(path));
  expect(reader.text('a')).toBe('kept');
  reader.close();
  // The source's own copy of the code, since only that can tell that a writer of this thread has died.
  ZipWriterSync.create(fileOn(quickDisk, path)).close();
  expect(readdirSync(out)).toEqual(['a.zip']);
});
