import fs from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { type EditorOptions, type Storage, ZipEditor, ZipReader } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { diff, extractAll, type UpdatePathOptions, updatePath } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entriesOf } from '../support/archives.js';
import { folders } from '../support/crashes.js';
import { type Forged, forge, openSeekable } from '../support/forged.js';
import { patchFs } from '../support/patched-fs.js';
import { plant, survey } from '../support/trees.js';
import { systemError } from '../support/windows-disk.js';

async function update(
  store: Storage,
  paths: string | string[],
  options: UpdatePathOptions,
  editing?: EditorOptions,
) {
  const editor = await ZipEditor.open(store, editing);
  const result = await updatePath(editor, paths, options);
  await editor.commit();
  await editor.close();
  return result;
}

const NOTHING = { added: [], changed: [], removed: [] };

test.each(['dos', 'unix', 'ntfs'] as const)(
  'an update under %s times finds just what has changed',
  async (timestamps) => {
    const cwd = plant({ same: 's', size: '1', time: 't', mode: 'm', quick: '1', link: '-> a', gone: 'g' });
    for (const name of ['same', 'quick']) fs.utimesSync(join(cwd, name), 1e9, 1e9 + 1.2);
    const store = memory();
    await update(store, '.', { cwd, timestamps });
    expect(await update(store, '.', { cwd })).toEqual({ ...NOTHING, unchanged: 7 });
    for (const name of ['link', 'gone']) fs.rmSync(join(cwd, name));
    plant({ size: '12', quick: '2', link: '-> b', new: 'n' }, cwd);
    fs.utimesSync(join(cwd, 'quick'), 1e9, 1e9 + 1.7);
    fs.utimesSync(join(cwd, 'time'), 1e9, 1e9);
    fs.chmodSync(join(cwd, 'mode'), 0o700);
    const changed = ['link', 'mode', 'quick', 'size', 'time'];
    expect(await update(store, '.', { cwd })).toEqual({ added: ['new'], changed, removed: [], unchanged: 1 });
    expect(await entriesOf(store)).toMatchObject({ gone: 'g', quick: '2', link: 'b' });
  },
);

test("compare: 'content' suits a reproducible archive", async () => {
  const cwd = plant({ a: 'a', b: 'b' });
  const store = memory();
  await update(store, '.', { cwd }, { reproducible: true });
  plant({ b: 'B' }, cwd);
  expect(await update(store, '.', { cwd, compare: 'content' })).toMatchObject({
    changed: ['b'],
    unchanged: 1,
  });
});

test('an encrypted entry is not replaced for lack of its password', async () => {
  const cwd = plant({ a: 'a' });
  const store = memory();
  await update(store, '.', { cwd, password: 'p' }, { ciphers: [aes()] });
  expect(await update(store, '.', { cwd }, { ciphers: [aes()] })).toMatchObject({ unchanged: 1 });
});

test('delete spares what is elsewhere, excluded, ignored or unreadable', async () => {
  const spared = {
    'other/x': '',
    'd2/x': '',
    'd/old/a.log': '',
    'd/ignored': '',
    'd/locked/key': '',
    'd/.gitignore': 'ignored',
  };
  const cwd = plant({ ...spared, 'd/old/b': '', 'd/[a]*': '', 'd/ab': '', 'd/sub/c': '' });
  const store = memory();
  await update(store, '.', { cwd });
  for (const name of ['other', 'd2', 'd/old', 'd/ignored', 'd/[a]*', 'd/sub'])
    fs.rmSync(join(cwd, name), { recursive: true });
  const restore = patchFs(['readdirSync', 'lstatSync'], (real, path, ...rest) => {
    if (path.includes('locked')) throw systemError('EACCES', 'lstat');
    return real(path, ...rest);
  });
  const { removed } = await update(store, 'd', {
    cwd,
    delete: true,
    exclude: '*.log',
    gitignore: true,
    onError() {},
  });
  restore();
  expect(removed).toEqual(['d/[a]*', 'd/old/b', 'd/sub/', 'd/sub/c']);
  expect(await entriesOf(store)).toMatchObject({ ...spared, 'd/ab': '' });
});

test('a file whose removal is pending is added again', async () => {
  const cwd = plant({ 'd/a': 'a' });
  const store = memory();
  await update(store, '.', { cwd });
  const editor = await ZipEditor.open(store);
  await editor.remove('d');
  await updatePath(editor, '.', { cwd });
  await editor.commit();
  expect(await entriesOf(store)).toEqual({ 'd/': '', 'd/a': 'a' });
});

test('after any changes, diff names them, and an update with delete makes the archive the folder again', async () => {
  const fresh = folders();
  const name = fc
    .array(fc.constantFrom('a', 'b', '(c)', 'é'), { minLength: 1, maxLength: 2 })
    .map((parts) => parts.join('/'));
  const tree = fc
    .dictionary(name, fc.constantFrom('', '1', '2', '22', '-> 1'), { maxKeys: 5 })
    .map((all) =>
      Object.fromEntries(
        Object.entries(all).filter(([key]) => !(key.includes('/') && key.split('/')[0] in all)),
      ),
    );
  const editing = fc.record({
    strategy: fc.constantFrom('rewrite', 'in-place'),
    level: fc.constantFrom(0, 6),
  });
  const property = fc.asyncProperty(
    tree,
    tree,
    editing,
    fc.boolean(),
    async (before, after, choice, folderEntries) => {
      const store = memory();
      const options = { ...choice, codecs: [deflate()] } as EditorOptions;
      await update(store, '.', { cwd: plant(before, fresh()), folderEntries }, options);
      const cwd = plant(after, fresh());
      const expected = [...new Set([...Object.keys(before), ...Object.keys(after)])]
        .filter((key) => before[key] !== after[key])
        .sort()
        .map((key) => ({
          name: key,
          kind: key in before ? (key in after ? 'changed' : 'removed') : 'added',
        }));
      const old = await ZipReader.open(memory(store.bytes()), options);
      expect(await diff(old, cwd)).toEqual(expected);
      await update(store, '.', { cwd, folderEntries, delete: true }, options);
      const updated = await ZipReader.open(store, options);
      expect([await diff(old, updated), await diff(cwd, updated)]).toEqual([expected, []]);
      const out = fresh();
      await extractAll(updated, out);
      expect(survey(out)).toEqual(after);
    },
  );
  await fc.assert(property, { seed: 13, numRuns: 60 });
});

test.each<[string, Forged[], Forged[], string[]]>([
  ['equal CRCs', [['a', 'plumless']], [['a', 'buckeroo']], ['changed a']],
  ['spellings', [['./d//é', 'x', { deflated: true }]], [['d/'], ['d/e\u0301', 'x', { mode: 0o600 }]], []],
  ['empty folders', [['d/'], ['e/']], [['e/f']], ['removed d/', 'added e/f']],
  ['types', [['a', '-> x']], [['a', 'x']], ['changed a']],
  ['chunks', [['a', 'ab'.repeat(700_000)]], [['a', 'ab'.repeat(700_000), { deflated: true }]], []],
])('diff sees through %s', async (_, a, b, expected) => {
  const differences = await diff(await openSeekable(forge(a)), await openSeekable(forge(b)));
  expect(differences.map(({ kind, name }) => `${kind} ${name}`)).toEqual(expected);
});

test('in a diff of two archives, a glob that is a name means that alone', async () => {
  const [a, b] = [await openSeekable(forge([['[ab]/x'], ['a/x']])), await openSeekable(forge([]))];
  expect(await diff(a, b, { exclude: '[ab]' })).toEqual([{ name: 'a/x', kind: 'removed' }]);
});

test('the options of diff choose on both sides', async () => {
  const archive = await openSeekable(forge([['v/a', '1'], ['v/old.LOG'], ['v/out/x'], ['v/.env']]));
  const folder = plant({ a: '2', 'new.log': '', '.gitignore': 'out/' });
  const options = { namePrefix: 'v', exclude: '*.log', ignoreCase: true, gitignore: true, dotFiles: false };
  expect(await diff(archive, folder, options)).toEqual([{ name: 'v/a', kind: 'changed' }]);
});

test('totalSize bounds all that one comparison reads of an archive', async () => {
  const files = { a: 'x'.repeat(600), b: 'x'.repeat(600) };
  const open = (totalSize) => openSeekable(forge(Object.entries(files)), { limits: { totalSize } });
  expect(await diff(await open(1200), plant(files))).toEqual([]);
  await expect(diff(await open(1000), plant(files))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
