import { ZipReader, ZipWriter } from '@zipwright/core';
import { type AddPathOptions, addPath, diff, previewAdd } from '@zipwright/storage-fs';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { plant } from '../support/trees.js';

async function names(paths: string | string[], options: AddPathOptions): Promise<string[]> {
  return (await previewAdd(paths, options)).map(({ name }) => name);
}

const APP = { 'app/(admin)/key': '', 'app/admin/Page': '', 'app/[id]/x': '', 'app/.env': '', '.top/f': '' };

test.each<[string | string[], AddPathOptions, string]>([
  ['app', { exclude: 'app/(admin)/**', folderEntries: false }, 'app/.env app/[id]/x app/admin/Page'],
  ['app', { include: ['(admin)', '[id]'], folderEntries: false }, 'app/(admin)/key app/[id]/x'],
  ['app', { include: 'app/[id]/**' }, 'app/ app/[id]/ app/[id]/x'],
  ['app', { include: 'page' }, ''],
  ['app', { include: 'ADMIN/page', ignoreCase: true }, 'app/ app/admin/ app/admin/Page'],
  ['.', { dotFiles: false, folderEntries: false }, 'app/(admin)/key app/[id]/x app/admin/Page'],
  ['.top', { dotFiles: false }, '.top/ .top/f'],
  [['app', 'app/.env'], { recursive: false }, 'app/ app/.env'],
  ['app', { recursive: false, root: 'app' }, '(admin)/ .env [id]/ admin/'],
  ['app', { recursive: false, root: 'app', include: '.*' }, '.env'],
])('%s with %o', async (paths, options, expected) => {
  expect((await names(paths, { ...options, cwd: plant(APP) })).join(' ')).toBe(expected);
});

test('a glob that is the name of something means that alone', async () => {
  const cwd = plant({ 'd/[ab]': '', 'd/a': '', 'd/c': '' });
  expect(await names('d', { cwd, exclude: 'd/[ab]' })).toEqual(['d/', 'd/a', 'd/c']);
  expect(await names('d', { cwd, exclude: 'd/[ac]' })).toEqual(['d/', 'd/[ab]']);
});

test('a name without a slash is exact at any depth, on disk as in an archive', async () => {
  const cwd = plant({ 'app/page/[id].js': '', 'app/i.js': '' });
  const options = { cwd, exclude: '[id].js', folderEntries: false };
  expect(await names('app', options)).toEqual(['app/i.js']);
  const archive = await ZipReader.open(memory(await zipBytes({ 'page/[id].js': '', 'd.js': '' })));
  const empty = await ZipReader.open(memory(await zipBytes({})));
  expect(await diff(archive, empty, { exclude: '[id].js' })).toEqual([{ name: 'd.js', kind: 'removed' }]);
});

test('an ignored file cannot turn a glob into a name', async () => {
  const cwd = plant({ '.gitignore': 'vendor\n*[?]*', 'vendor/key?': '', 'key?': '', key1: '' });
  expect(await names('.', { cwd, exclude: 'key?', gitignore: true })).toEqual(['.gitignore']);
});

test('a file in an excluded folder cannot turn a glob into a name', async () => {
  const cwd = plant({ 'vendor/{key,token}': '', key: '', page: '' });
  expect(await names('.', { cwd, exclude: ['vendor', '{key,token}'] })).toEqual(['page']);
});

test('a path that is named is added although it is ignored, and the rules still hold inside', async () => {
  const cwd = plant({ '.gitignore': 'dist\n*.map', 'dist/a.js': '', 'dist/a.map': '' });
  expect(await names('dist', { cwd, gitignore: true })).toEqual(['dist/', 'dist/a.js']);
});

test('progress counts entries, and the preview is what gets added', async () => {
  const cwd = plant(APP);
  const seen: unknown[] = [];
  const onProgress = ({ entry, entries, totalEntries }) => seen.push([entry, entries, totalEntries]);
  await addPath(await ZipWriter.create(memory()), '.', { cwd, onProgress });
  expect(seen).toEqual((await names('.', { cwd })).map((name, index) => [name, index + 1, 10]));
});
