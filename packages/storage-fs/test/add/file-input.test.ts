// Adding folders that change, or that hold what cannot be read or named.
import fs from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { ZipEditor, ZipWriter } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { type AddPathOptions, addPath, file, previewAdd, updatePath, zipFolder } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { entriesOf } from '../support/archives.js';
import { patchFs, warningLog } from '../support/patched-fs.js';
import { openInside, plant } from '../support/trees.js';
import { systemError } from '../support/windows-disk.js';

const LARGE = 'x'.repeat(2_200_000);
const onLinux = test.runIf(process.platform === 'linux');

describe.each(['a writer', 'an editor'])('%s', (kind) => {
  /** `change` runs once `a` has been listed, if the tree has a `z`. */
  async function added(path: string | string[], options: AddPathOptions, change = (): unknown => 0) {
    const store = memory();
    const target = kind === 'a writer' ? await ZipWriter.create(store) : await ZipEditor.open(store);
    const filter = (name: string): boolean => name !== 'z' || (void change() ?? false);
    await addPath(target, path, { ...options, filter });
    await ('commit' in target ? target.commit() : target.close());
    return entriesOf(store);
  }

  describe.each(['old', LARGE])("under growing: 'truncate' (%#)", (old) => {
    test.each<[string, (path: string) => void, string]>([
      ['grows', (path) => fs.appendFileSync(path, 'more'), old],
      ['shrinks', (path) => fs.truncateSync(path, 2), old.slice(0, 2)],
      ['is touched', (path) => fs.utimesSync(path, 1, 1), old],
      ['is saved anew', (path) => fs.renameSync(join(plant({ new: `${old}!` }), 'new'), path), `${old}!`],
    ])('stores a file that %s, with a warning', async (_, change, expected) => {
      const cwd = plant({ a: old, z: '' });
      const { warnings, onWarning } = warningLog();
      const { a } = await added('.', { cwd, growing: 'truncate', onWarning }, () => change(join(cwd, 'a')));
      expect([a === expected, warnings, openInside(cwd)]).toEqual([true, ['SIZE_CHANGED a'], []]);
    });
  });

  onLinux('reads files whose stated size is wrong to their end', async () => {
    const paths = ['/proc/version', '/proc/filesystems', '/sys/devices/system/cpu/possible'].filter(
      fs.existsSync,
    );
    const expected = paths.map((path) => [path.slice(1), fs.readFileSync(path, 'utf8')]);
    expect(await added(paths, {})).toEqual(Object.fromEntries(expected));
  });

  test.each([10, 1_500_000, 3_000_000])('reads a large file that states %i bytes whole', async (size) => {
    const cwd = plant({ a: LARGE });
    patchFs(['lstatSync', 'fstatSync'], (real, ...args) => {
      const stats = real(...args);
      return stats?.size === LARGE.length ? Object.assign(stats, { size }) : stats;
    });
    expect((await added('a', { cwd })).a === LARGE).toBe(true);
  });

  test('with onError leaves out what is missing, unreadable or has vanished, and names each', async () => {
    const cwd = plant({ a: 'a', b: 'b', 'locked/key': 'k', secret: LARGE, z: '' });
    patchFs(['openSync', 'readdirSync'], (real, path, ...rest) => {
      if (/(locked|secret)$/.test(path)) throw systemError('EACCES', 'open');
      return real(path, ...rest);
    });
    await expect(added('.', { cwd })).rejects.toThrow(/locked.*Set onError/);
    const failed: string[] = [];
    const onError = ({ code }, path: string) => failed.push(`${code} ${path.slice(cwd.length + 1)}`);
    expect(await added(['.', 'none'], { cwd, onError }, () => fs.rmSync(join(cwd, 'a')))).toEqual({
      b: 'b',
    });
    expect(failed.sort()).toEqual([
      'IO_ERROR locked',
      'IO_ERROR secret',
      'NOT_FOUND none',
      'SOURCE_CHANGED a',
    ]);
  });

  onLinux('stores or skips odd names, with one warning for each file or folder', async () => {
    const cwd = plant({ 'a\\b/c': '1', 'c:': '2', ok: '3' });
    const latin = Buffer.concat([Buffer.from(`${cwd}/caf`), Buffer.of(0xe9)]);
    fs.mkdirSync(latin);
    fs.writeFileSync(Buffer.concat([latin, Buffer.from('/é')]), '4');
    await expect(added('.', { cwd })).rejects.toThrow('Set oddNames');
    const { warnings, onWarning } = warningLog();
    expect(await added('.', { cwd, oddNames: 'skip', onWarning })).toEqual({ ok: '3' });
    expect(warnings.splice(0)).toEqual(['SKIPPED a\\b/', 'SKIPPED c:', 'SKIPPED caf%E9/']);
    const stored = { 'a%5Cb/': '', 'a%5Cb/c': '1', 'c%3A': '2', 'caf%E9/': '', 'caf%E9/é': '4', ok: '3' };
    expect(await added('.', { cwd, oddNames: 'store', onWarning })).toEqual(stored);
    expect(warnings).toEqual(['NAME_CHANGED a%5Cb/', 'NAME_CHANGED c%3A', 'NAME_CHANGED caf%E9/']);
    plant({ 'c%3A': 'twin' }, cwd);
    await expect(added('.', { cwd, oddNames: 'store' })).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
  });
});

onLinux('file() as an input reads a file whose stated size is wrong to its end', async () => {
  const paths = ['/proc/version', '/sys/devices/system/cpu/possible'].filter(fs.existsSync);
  const store = memory();
  const writer = await ZipWriter.create(store);
  for (const path of paths) await writer.add(path, file(path));
  await writer.close();
  expect(Object.values(await entriesOf(store))).toEqual(paths.map((path) => fs.readFileSync(path, 'utf8')));
});

test('an abort stops an editor that commits after each entry', async () => {
  const controller = new AbortController();
  const editor = await ZipEditor.open(memory(), { commit: 'auto' });
  const options = {
    cwd: plant({ a: '', b: '', c: '' }),
    signal: controller.signal,
    onProgress: () => controller.abort('no'),
  };
  await expect(addPath(editor, '.', options)).rejects.toBe('no');
  await editor.commit();
  expect(editor.count).toBe(1);
});

test('a large file may grow while it is read, but not shrink', async () => {
  const folder = plant({ a: LARGE });
  const archive = join(scratch(), 'a.zip');
  const { warnings, onWarning } = warningLog();
  const zip = (onProgress: () => void) =>
    zipFolder(folder, archive, { growing: 'truncate', onWarning, onProgress });
  await zip(() => fs.appendFileSync(join(folder, 'a'), '!'));
  expect([(await entriesOf(memory(fs.readFileSync(archive)))).a === LARGE, warnings]).toEqual([
    true,
    ['SIZE_CHANGED a'],
  ]);
  await expect(zip(() => fs.truncateSync(join(folder, 'a'), 5))).rejects.toMatchObject({
    code: 'SOURCE_CHANGED',
  });
});

test('onError does not let a missing folder replace an archive with an empty one', async () => {
  const out = plant({ 'a.zip': 'old' });
  const zipping = zipFolder(join(out, 'none'), join(out, 'a.zip'), { onError() {} });
  await expect(zipping).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('paths that are too long for Explorer get one warning', async () => {
  const { warnings, onWarning } = warningLog();
  const cwd = plant({ a: '', b: '', c: '' });
  await previewAdd('.', { cwd, namePrefix: 'p'.repeat(254), onWarning });
  await previewAdd('.', { cwd, namePrefix: 'p'.repeat(255), onWarning });
  expect(warnings).toEqual([`LONG_PATH ${'p'.repeat(255)}/a`]);
});

test('a mimetype comes first and bare whatever the other options, and stays so in edits', async () => {
  const cwd = plant({ 'META-INF/container.xml': '<c/>', mimetype: 'application/epub+zip' });
  const store = memory();
  const format = {
    codecs: [deflate()],
    ciphers: [aes()],
    password: 'p',
    align: 64,
    zip64: 'always',
    descriptor: 'always',
  } as const;
  const start = (): string => Buffer.from(store.bytes()).toString('latin1', 30, 58);
  const writer = await ZipWriter.create(store, format);
  await addPath(writer, '.', { cwd, mimetypeFirst: true });
  await writer.close();
  expect(start()).toBe('mimetypeapplication/epub+zip');
  for (const add of [addPath, updatePath]) {
    fs.utimesSync(join(cwd, 'mimetype'), 1e9, add === addPath ? 1e9 : 2e9);
    const editor = await ZipEditor.open(store, format);
    await add(editor, '.', { cwd, mimetypeFirst: true });
    await editor.commit();
    expect([start(), editor.entryAt(0)?.flags & 9]).toEqual(['mimetypeapplication/epub+zip', 0]);
  }
  plant({ mimetype: 'a private note' }, cwd);
  expect((await previewAdd('.', { cwd, mimetypeFirst: true }))[0].name).toBe('META-INF/');
});
