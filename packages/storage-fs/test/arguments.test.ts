import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { ZipEditor } from '@zipwright/core';
import * as files from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { forge, openSeekable } from './support/forged.js';
import { plant, survey } from './support/trees.js';

test.each([
  { replace: () => false },
  { emptyFolders: 0 },
  { followSymlinks: 'false' },
  { exclude: /secret/ },
  { include: ['a', 1] },
  { filter: 7 },
  { filter: async () => false },
  { namePrefix: 1 },
  { growing: true },
  { onError: true },
  { signal: new AbortController() },
  { cwd: 5 },
])('adding refuses %o by name, and changes nothing', async (options) => {
  const [folder, out] = [plant({ a: '' }), scratch()];
  const editor = await ZipEditor.open(memory());
  const mistake = { name: 'TypeError', message: expect.stringContaining(Object.keys(options)[0]) };
  await expect(files.addPath(editor, folder, options)).rejects.toMatchObject(mistake);
  await expect(files.updatePath(editor, folder, options)).rejects.toMatchObject(mistake);
  await expect(files.zipFolder(folder, join(out, 'a.zip'), options)).rejects.toMatchObject(mistake);
  expect([editor.pending(), readdirSync(out)]).toEqual([[], []]);
});

test.each([
  { flatten: 'no' },
  { keepBroken: () => false },
  { symlinks: false },
  { rename: 'b' },
  { rename: [['a', 'b']] },
  { rename: { a: 1 } },
  { rename: async () => 'b' },
  { onError: 'skip' },
])('extracting refuses %o by name, and makes nothing', async (options) => {
  const out = scratch();
  const extracting = files.extractAll(await openSeekable(forge([['a']])), join(out, 'new'), options);
  await expect(extracting).rejects.toMatchObject({
    name: 'TypeError',
    message: expect.stringContaining(Object.keys(options)[0]),
  });
  expect(readdirSync(out)).toEqual([]);
});

test.each<[string, (editor: ZipEditor) => unknown]>([
  ['target', (editor) => files.addPath(Promise.resolve(editor), '.')],
  ['paths', (editor) => files.addPath(editor, undefined)],
  ['paths', (editor) => files.addPath(editor, [new URL('https://example.com/')])],
  ['options', (editor) => files.addPath(editor, 'a', 'name')],
  ['archive', () => files.extractAll('a.zip', 'out')],
  ['folder', (editor) => files.extractAll(editor, { strip: 1 })],
  ['entry', (editor) => files.extractEntry(editor, undefined, 'out')],
  ['archivePath', () => files.unzipFile(new Uint8Array(), 'out')],
  ['side', (editor) => files.diff(editor, memory())],
  ['handle', () => files.fileHandle(1)],
])('a wrong %s is named (%#)', async (name, call) => {
  const calling = ZipEditor.open(memory()).then(call);
  await expect(calling).rejects.toMatchObject({ name: 'TypeError', message: expect.stringContaining(name) });
});

test("another realm's Map and URL are taken for what they are", async () => {
  const out = scratch();
  const { href, protocol } = pathToFileURL(out);
  const rename = runInNewContext("new Map([['a', 'b']])");
  await files.extractAll(await openSeekable(forge([['a', 'a']])), { href, protocol } as URL, { rename });
  expect(survey(out)).toEqual({ b: 'a' });
});
