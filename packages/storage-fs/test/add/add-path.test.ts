import { once } from 'node:events';
import {
  appendFileSync,
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { deflateRawSync } from 'node:zlib';
import { deflate } from '@zipwright/codec-deflate';
import { type Progress, ZipEditor, ZipReader, type ZipWarning, ZipWriter } from '@zipwright/core';
import { type AddPathOptions, addPath, file, pathToName, zipFolder } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { noise, prose } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { entriesOf } from '../support/archives.js';
import { modeOf, openInside, plant, survey } from '../support/trees.js';

const codecs = [deflate()];
const SITE = {
  'site/b.txt': 'b',
  'site/.env': 'e',
  'site/Z/': '',
  'site/js/a.js': 'a',
  'site/js/lib/c.js': 'c',
};
const ALL = 'site/ site/.env site/Z/ site/b.txt site/js/ site/js/a.js site/js/lib/ site/js/lib/c.js';

async function added(path: Parameters<typeof addPath>[1], options: AddPathOptions): Promise<ZipReader> {
  const store = memory();
  const writer = await ZipWriter.create(store, { codecs });
  await addPath(writer, path, options);
  await writer.close();
  return ZipReader.open(store, { codecs });
}

async function names(path: string | URL, options: AddPathOptions): Promise<string> {
  return Array.from((await added(path, options)).entries(), ({ name }) => name).join(' ');
}

test.each<[string, AddPathOptions, string]>([
  ['site', {}, ALL],
  ['.', {}, ALL],
  ['./site/js/../js//lib/', {}, 'site/js/lib/ site/js/lib/c.js'],
  ['site/js', { root: 'site/js' }, 'a.js lib/ lib/c.js'],
  ['site/js/lib', { root: 'site', namePrefix: '/v1/' }, 'v1/js/lib/ v1/js/lib/c.js'],
  ['site/js/lib', { name: 'vendor' }, 'vendor/ vendor/c.js'],
  ['site/b.txt', { name: 'x/y.txt' }, 'x/y.txt'],
  ['site', { flatten: true, namePrefix: 'p' }, 'p/.env p/b.txt p/a.js p/c.js'],
  ['site', { emptyFolders: false, exclude: '*.js' }, 'site/ site/.env site/b.txt'],
  ['site', { include: '*.js', exclude: 'lib' }, 'site/ site/js/ site/js/a.js'],
  ['site', { include: ['lib', '*env'] }, 'site/ site/.env site/js/ site/js/lib/ site/js/lib/c.js'],
  ['site', { exclude: ['site/js/**', './Z', 'b.txt/'] }, 'site/ site/.env site/b.txt'],
  ['site', { include: 'js/*.js' }, 'site/ site/js/ site/js/a.js'],
  ['site', { include: 'nothing' }, ''],
  [
    'site',
    { filter: (name, stats) => (stats.isFile() ? name.endsWith('t') : name === 'site/') },
    'site/ site/b.txt',
  ],
])('%s with %o', async (path, options, expected) => {
  expect(await names(path, { ...options, cwd: plant(SITE) })).toBe(expected);
});

test('pathToName predicts the name', async () => {
  const root = plant(SITE);
  const cwd = join(root, 'site/js');
  const cases: [string | URL, AddPathOptions, string][] = [
    ['../../site/b.txt', {}, 'site/b.txt'],
    [join(cwd, 'a.js'), {}, join(cwd, 'a.js').slice(1)],
    [pathToFileURL(join(cwd, 'a.js')), { root: '..' }, 'js/a.js'],
    ['lib/c.js', { flatten: true, namePrefix: 'p' }, 'p/c.js'],
    ['../Z/', {}, 'Z/'],
  ];
  for (const [path, options, expected] of cases) {
    expect([pathToName(path, { ...options, cwd }), await names(path, { ...options, cwd })]).toEqual([
      expected,
      expected,
    ]);
  }
  expect(pathToName('.')).toBe('');
  expect(() => pathToName('site', { root: 'si' })).toThrow(RangeError);
});

test('an excluded folder is not entered', async () => {
  const seen: string[] = [];
  await added('site', { cwd: plant(SITE), exclude: 'js/', filter: (name) => seen.push(name) > 0 });
  expect(seen).toEqual(['site/', 'site/.env', 'site/Z/', 'site/b.txt']);
});

test('format options reach each entry, and progress reaches the total', async () => {
  const cwd = plant({ a: prose(3_000_000), b: prose(500) });
  const seen: Progress[] = [];
  const reader = await added('.', { cwd, method: 'store', onProgress: (step) => seen.push(step) });
  expect(Array.from(reader.entries(), ({ method }) => method)).toEqual([0, 0]);
  expect(seen.length).toBeGreaterThan(3);
  expect(seen.at(-1)).toMatchObject({ bytes: 3_000_500, totalBytes: 3_000_500 });
});

test('symlinks are stored, or followed with loops reported', async () => {
  const cwd = plant({ 'd/f': 'f', 'd/up': '-> ..', gone: '-> none', l: '-> d', self: '-> self' });
  const stored = await added('l', { cwd });
  expect([stored.find('l')?.type, await stored.text('l')]).toEqual(['symlink', 'd']);
  expect(await names('l/', { cwd })).toBe('l/ l/f l/up');
  const warnings: ZipWarning[] = [];
  const onWarning = (warning: ZipWarning) => warnings.push(warning);
  expect(await names('.', { cwd, followSymlinks: true, onWarning })).toBe('d/ d/f gone l/ l/f');
  expect(warnings).toMatchObject(
    ['d/up/', 'gone', 'l/up/', 'self'].map((entry) => ({ code: 'SKIPPED', entry })),
  );
});

test('a named pipe is reported and left out', async (context) => {
  needTools(context, 'mkfifo');
  const cwd = plant({ a: '' });
  run('mkfifo', [join(cwd, 'pipe')]);
  const warnings: ZipWarning[] = [];
  expect(await names('.', { cwd, onWarning: (warning) => warnings.push(warning) })).toBe('a');
  expect(warnings).toMatchObject([{ code: 'SKIPPED', entry: 'pipe' }]);
});

test
  .runIf(process.platform === 'linux')
  .each([Buffer.from('a\\b'), Buffer.from('c:'), Buffer.from([0x63, 0xe9])])(
  'a file name that an archive would change is refused, unless it is excluded (%#)',
  async (name) => {
    const cwd = plant({ 'ok\ufffd': '' });
    writeFileSync(Buffer.concat([Buffer.from(`${cwd}/`), name]), '');
    await expect(added('.', { cwd })).rejects.toMatchObject({ code: 'UNSAFE_NAME' });
    expect(await names('.', { cwd, exclude: '[ac]*' })).toBe('ok\ufffd');
  },
);

test('the archive never adds itself, its temporary files, or itself by way of a link', async () => {
  const folder = plant({ a: 'a', alias: '-> self.zip' });
  const archive = join(folder, 'self.zip');
  writeFileSync(archive, 'old');
  await zipFolder(folder, archive, { followSymlinks: true });
  expect(await entriesOf(file(archive))).toEqual({ a: 'a' });
});

test('a missing path, a clash of flattened names and a file for a folder add nothing', async () => {
  const cwd = plant({ 'a/x': '', 'b/x': '' });
  const editor = await ZipEditor.open(memory());
  await expect(addPath(editor, 'none', { cwd })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(addPath(editor, '.', { cwd, flatten: true })).rejects.toMatchObject({
    code: 'DUPLICATE_NAME',
  });
  await expect(addPath(editor, 'a/x', { cwd, root: 'a/x' })).rejects.toMatchObject({
    code: 'UNSUPPORTED_FILE',
  });
  expect(editor.pending()).toEqual([]);
});

test('two trees share folders, but not files', async () => {
  const [one, two] = [plant({ 'd/a': 'a' }), plant({ 'd/b': 'b' })];
  const store = memory();
  const writer = await ZipWriter.create(store);
  for (const cwd of [one, two]) await addPath(writer, 'd', { cwd });
  await expect(addPath(writer, 'd', { cwd: two })).rejects.toMatchObject({
    code: 'DUPLICATE_NAME',
    entry: 'd/b',
  });
  await writer.close();
  expect(await entriesOf(store)).toEqual({ 'd/': '', 'd/a': 'a', 'd/b': 'b' });
});

test.each<[string, (path: string) => void]>([
  ['vanishes', (path) => rmSync(path)],
  ['grows', (path) => appendFileSync(path, 'more')],
  ['is touched', (path) => utimesSync(path, 1, 1)],
  [
    'becomes a link',
    (path) => {
      rmSync(path);
      symlinkSync('z', path);
    },
  ],
])('a file that %s after it is listed fails the archive', async (_, change) => {
  const cwd = plant({ a: 'a', z: 'z' });
  const out = plant({ 'a.zip': 'old' });
  const writer = await ZipWriter.create(file(join(out, 'a.zip')));
  const filter = (name: string): boolean => {
    if (name === 'z') change(join(cwd, 'a'));
    return true;
  };
  await expect(addPath(writer, '.', { cwd, filter })).rejects.toMatchObject({
    code: 'SOURCE_CHANGED',
    entry: 'a',
  });
  await expect(writer.close()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  expect(survey(out)).toEqual({ 'a.zip': 'old' });
});

test('a change in the middle of a large file, or an abort, leaves no archive and nothing open', async () => {
  const folder = plant({ a: noise(6_000_000), b: noise(2_000_000) });
  const out = scratch();
  const archive = join(out, 'a.zip');
  const changing = zipFolder(folder, archive, { onProgress: () => appendFileSync(join(folder, 'a'), '!') });
  await expect(changing).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  const controller = new AbortController();
  const writer = await ZipWriter.create(file(archive));
  const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
  await expect(addPath(writer, folder, options)).rejects.toBe('enough');
  expect([readdirSync(out), openInside(folder), openInside(out)]).toEqual([[], [], []]);
  await expect(writer.close()).rejects.toBe('enough');
});

test('a stalled destination holds the reading up, and its end releases every file', async () => {
  const content = new Uint8Array(1_200_000);
  const cwd = plant(Object.fromEntries(Array.from({ length: 40 }, (_, index) => [index, content])));
  let read = 0;
  const sink = new Writable({ write: () => sink.emit('stalled') });
  const writer = await ZipWriter.create(sink);
  const adding = addPath(writer, '.', { cwd, onProgress: ({ bytes }) => (read = bytes) });
  await once(sink, 'stalled');
  for (let turn = 0; turn < 200; turn++) await new Promise(setImmediate);
  expect(read).toBeLessThan(20 * content.length);
  expect(openInside(cwd).length).toBeLessThan(20);
  sink.destroy(new Error('gone'));
  await expect(adding).rejects.toMatchObject({ code: 'IO_ERROR' });
  expect(openInside(cwd)).toEqual([]);
});

test('an editor reads at its commit, replaces unless told not to, and notices a change', async () => {
  const cwd = plant({ 'd/a': 'one' });
  const store = memory();
  const editor = await ZipEditor.open(store);
  await addPath(editor, 'd', { cwd });
  writeFileSync(join(cwd, 'd/a'), 'second');
  await expect(editor.commit()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  await addPath(editor, 'd', { cwd });
  await editor.commit();
  await expect(addPath(editor, 'd', { cwd, replace: false })).rejects.toMatchObject({
    code: 'DUPLICATE_NAME',
    entry: 'd/a',
  });
  expect(await entriesOf(store)).toEqual({ 'd/': '', 'd/a': 'second' });
});

test('a codec that is not borrowing may keep what it is given', async () => {
  const tree = Object.fromEntries(
    Array.from({ length: 200 }, (_, index) => [index, `${index},`.repeat(8000)]),
  );
  const kept: Uint8Array[] = [];
  const compressBytes = (input: Uint8Array): Uint8Array => {
    kept.push(input);
    return deflateRawSync(input);
  };
  const keeping = { method: 8, name: 'deflate', compress: deflate().compress, compressBytes };
  await zipFolder(plant(tree), join(scratch(), 'a.zip'), { codecs: [keeping] });
  const texts = new Set(kept.map((input) => `${Buffer.from(input)}`));
  expect(Object.keys(tree).filter((name) => !texts.has(tree[name]))).toEqual([]);
});

test('a reproducible archive depends on neither times nor the order of creation', async () => {
  const entries = Array.from({ length: 600 }, (_, index) => [`${index % 7}/f${index}`, `${index}`]);
  const out = scratch();
  for (const [name, tree] of Object.entries({ one: entries, two: entries.toReversed() })) {
    await zipFolder(plant(Object.fromEntries(tree)), join(out, name), { codecs, reproducible: true });
  }
  expect(readFileSync(join(out, 'one')).equals(readFileSync(join(out, 'two')))).toBe(true);
});

test.for([
  ['unzip', '-q'],
  ['bsdtar', 'xf'],
])('%s restores what zipFolder wrote', async ([tool, flag], context) => {
  needTools(context, tool);
  const folder = plant({ ...SITE, run: '#!/bin/sh', large: prose(1_500_000), link: '-> run', é: '' });
  chmodSync(join(folder, 'run'), 0o700);
  utimesSync(join(folder, 'run'), 1e9 + 1, 1e9 + 1);
  const archive = join(scratch(), 'a.zip');
  await zipFolder(folder, archive, { codecs, namePrefix: 'top', comment: 'note' });
  const out = scratch();
  run(tool, [flag, archive], { cwd: out });
  expect(survey(join(out, 'top'))).toEqual(survey(folder));
  expect([modeOf(out, 'top/run'), lstatSync(join(out, 'top/run')).mtimeMs]).toEqual([0o700, 1e12 + 1000]);
});

test('of several paths, each file is added once, and two files of one name are refused', async () => {
  const cwd = plant({ ...SITE, 'other/b.txt': 'other' });
  const reader = await added(['site/js/a.js', 'site/js', 'site/js/lib'], { cwd });
  expect([...reader.entries()].map(({ name }) => name)).toEqual([
    'site/js/a.js',
    'site/js/',
    'site/js/lib/',
    'site/js/lib/c.js',
  ]);
  await expect(added(['site', 'other'], { cwd, name: 'x' })).rejects.toMatchObject({
    code: 'DUPLICATE_NAME',
  });
});
