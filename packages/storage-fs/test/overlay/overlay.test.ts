import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { copyEntry, type Storage, split, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import { zippedDirectory } from '@zipwright/signing';
import { extractAll, file, overlay } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { createArchive, entriesOf } from '../support/archives.js';
import { drop, edit, quickOverlay, zipOf } from '../support/overlays.js';

const BASE = { a: 'base a', 'd/b': 'base b', c: 'base c' };
const base = await zipOf(BASE);
const MANIFEST = '.zipwright-overlay.json';
const codecs = [deflate()];

const code = (storage: Storage): Promise<unknown> => entriesOf(storage).catch((error) => error.code);

test('reading creates nothing, and the first commit creates the folder', async () => {
  const root = scratch();
  const path = drop(root, 'base.zip', base);
  const before = statSync(path);
  const folder = join(root, 'user/mods');
  const storage = overlay(file(path), folder);
  await edit(storage, async () => {});
  expect(await entriesOf(storage)).toEqual(BASE);
  expect(readdirSync(root)).toEqual(['base.zip']);
  await edit(storage, (editor) => editor.remove('d'));
  expect(await entriesOf(storage)).toEqual({ a: 'base a', c: 'base c' });
  expect(readdirSync(folder).sort()).toEqual(['changes.zip', 'format']);
  expect([new Uint8Array(readFileSync(path)), statSync(path).ctimeMs]).toEqual([base, before.ctimeMs]);
});

test('precedence: base, patches by name, commits, one-entry ZIPs, loose files', async () => {
  const folder = scratch();
  const storage = quickOverlay(base, folder);
  await edit(storage, (editor) => editor.add('a', 'commit'));
  const layers = [
    drop(folder, 'files/a', 'loose'),
    drop(folder, 'zipped/a.zip', await zipOf({ 'x/': '', 'x/other name': 'zipped' })),
    join(folder, 'changes.zip'),
    drop(folder, 'patches/9.ZIP', await zipOf({ a: 'patch 9' })),
    drop(folder, 'patches/10.zip', await zipOf({ a: 'patch 10' })),
  ];
  for (const stray of ['a', 'patches/readme', 'patches/old/1.zip', 'zipped/a'])
    drop(folder, stray, 'ignored');
  for (const a of ['loose', 'zipped', 'commit', 'patch 9', 'patch 10']) {
    expect(Object.entries(await entriesOf(storage))).toEqual(Object.entries({ ...BASE, a }));
    rmSync(layers.shift() as string);
  }
  drop(folder, 'files/a.zip', 'just a file');
  expect(await entriesOf(storage)).toEqual({ ...BASE, 'a.zip': 'just a file' });
});

test('a commit overrules a loose file, until the file is put there again', async () => {
  const folder = scratch();
  const storage = quickOverlay(base, folder);
  const old = [drop(folder, 'files/a', 'loose'), drop(folder, 'zipped/a.zip', await zipOf({ a: 'zipped' }))];
  for (const path of [...old, drop(folder, 'files/c', 'loose c')]) utimesSync(path, 1e9, 1e9);
  await edit(storage, async (editor) => {
    await editor.add('a', 'commit');
    await editor.remove('c');
    await editor.add('late', 'commit');
    drop(folder, 'files/late', 'came while the editor was open');
  });
  await edit(storage, (editor) => editor.remove('d'));
  const committed = { a: 'commit', late: 'commit' };
  expect(await entriesOf(storage)).toEqual(committed);
  expect(readFileSync(old[0], 'utf8')).toBe('loose');

  for (const preserveTimestamps of [true, false]) {
    const copy = scratch();
    cpSync(folder, copy, { recursive: true, preserveTimestamps });
    if (!preserveTimestamps) utimesSync(join(copy, 'format'), 2e9, 2e9);
    expect(await entriesOf(quickOverlay(base, copy))).toEqual(committed);
  }

  utimesSync(drop(folder, 'files/a', 'LOOSE'), 1e9, 1e9);
  drop(folder, 'files/c', 'loose c');
  expect(await entriesOf(storage)).toEqual({ ...committed, a: 'LOOSE', c: 'loose c' });
});

describe.each(['rewrite', 'in-place'] as const)('with the %s strategy', (strategy) => {
  test('a small commit neither reads nor copies the base', async () => {
    const store = memory();
    const writer = await ZipWriter.create(store);
    await writer.add('a', 'A');
    await writer.add('big', noise(4 << 20));
    await writer.close();
    let read = 0;
    const counted: Storage = {
      async open() {
        const source = await store.open();
        return {
          size: source.size,
          close: () => source.close(),
          read(offset, length) {
            read += length;
            return source.read(offset, length);
          },
        };
      },
    };
    const folder = scratch();
    for (const [from, to] of ['ab', 'bc']) {
      read = 0;
      await edit(overlay(counted, folder), (editor) => editor.rename(from, to), { strategy });
      expect(read).toBeLessThan(300_000);
    }
    expect(statSync(join(folder, 'changes.zip')).size).toBeLessThan(1000);
  });

  test('of two rivals one gets a conflict, and readers keep their snapshot', async () => {
    const folder = scratch();
    drop(folder, 'files/c', 'loose');
    const storage = quickOverlay(base, folder);
    let before = { ...BASE, c: 'loose' };
    for (const round of ['first', 'second']) {
      const reader = await ZipReader.open(storage);
      const rivals = await Promise.all([1, 2].map(() => ZipEditor.open(storage, { strategy })));
      await rivals[0].add('a', round);
      await rivals[1].add('c', round);
      const results = await Promise.allSettled(rivals.map((rival) => rival.commit()));
      const lost = results.findIndex(({ status }) => status === 'rejected');
      expect([results[lost], results[1 - lost]]).toMatchObject([
        { reason: { code: 'CONFLICT' } },
        { status: 'fulfilled' },
      ]);
      await rivals[lost].refresh();
      await rivals[lost].compact();
      expect([await reader.text('a'), await reader.text('c')]).toEqual([before.a, before.c]);
      before = { ...BASE, a: round, c: round };
      expect(await entriesOf(storage)).toEqual(before);
      for (const view of [reader, ...rivals]) await view.close();
    }
  });
});

test('metadata and comments are committed, and the changes serve as a patch', async () => {
  const folder = scratch();
  const storage = quickOverlay(base, folder);
  const mtime = new Date(1_700_000_000_000);
  await edit(storage, (editor) => editor.update('a', { mode: 0o755, mtime }));
  await edit(storage, (editor) => editor.setComment('modded'));
  await edit(storage, (editor) => editor.update('a', { comment: 'note' }), { strategy: 'in-place' });
  await edit(storage, (editor) => editor.remove('c'));
  const other = scratch();
  drop(other, 'patches/1.zip', readFileSync(join(folder, 'changes.zip')));
  for (const place of [folder, other]) {
    const reader = await ZipReader.open(quickOverlay(base, place));
    expect([reader.comment, ...[...reader.entries()].map(({ name }) => name)]).toEqual([
      'modded',
      'a',
      'd/b',
    ]);
    expect(reader.find('a')).toMatchObject({ mode: 0o755, mtime, comment: 'note' });
    await reader.close();
  }
});

test('an editor with a password encrypts what it adds, and nothing else', async () => {
  const storage = quickOverlay(base, scratch());
  const options = { ciphers: [aes()], password: 'pw' };
  await edit(
    storage,
    (editor) => Promise.all([editor.add('new', 'N'), editor.rename('a', 'moved')]),
    options,
  );
  const reader = await ZipReader.open(storage, options);
  expect(['new', 'moved'].map((name) => reader.find(name)?.encryption)).toEqual(['aes256', undefined]);
  expect(await reader.text('new')).toBe('N');
  await reader.close();
});

test('legacy names match loose files under `encoding`, and stay removed without it', async () => {
  const encoding = 'cp866';
  const store = memory();
  const writer = await ZipWriter.create(store, { encoding });
  for (const name of ['да', 'не']) await writer.add(name, 'base');
  await writer.close();
  // Changes the id of each Unicode path field, so that the legacy bytes alone count.
  const legacy = Buffer.from(store.bytes())
    .toString('latin1')
    .replace(/up(?=..\cA)/gs, 'xx');
  const bytes = new Uint8Array(Buffer.from(legacy, 'latin1'));
  const folder = scratch();
  drop(folder, 'files/да', 'loose');
  await edit(overlay(memory(bytes), folder), (editor) => editor.remove('не'), { encoding });
  expect(await entriesOf(overlay(memory(bytes), folder, { encoding }))).toEqual({ да: 'loose' });
});

test('the merged view extracts, and becomes a plain archive that other tools accept', async (context) => {
  needTools(context, 'zip', 'unzip', '7zz');
  const cwd = scratch();
  const text = (name: string): string => `${name} `.repeat(999);
  for (const name of ['one', 'two', 'three']) drop(cwd, name, text(name));
  for (const folder of ['patches', 'zipped/d']) drop(cwd, `mods/${folder}/.keep`, '');
  run('zip', ['-q', 'plain.zip', 'one', 'two'], { cwd });
  run('7zz', ['a', 'mods/patches/1.zip', 'three'], { cwd });
  run('zip', ['-qP', 'pw', 'mods/zipped/d/é.zip', 'one'], { cwd });
  drop(cwd, 'mods/zipped/piped.zip', run('zip', ['-q', '-', '-'], { input: text('piped') }));
  drop(cwd, 'mods/files/d/empty', '');
  drop(cwd, 'mods/files/big', text('big').repeat(400));
  const stubbed = Buffer.concat([Buffer.from('#!/bin/sh\n'), readFileSync(join(cwd, 'plain.zip'))]);
  const storage = overlay(memory(stubbed), join(cwd, 'mods'));
  await edit(storage, (editor) => editor.rename('two', 'moved'));

  const reader = await ZipReader.open(storage, { codecs, ciphers: [zipCrypto()], password: 'pw' });
  await extractAll(reader, join(cwd, 'ours'));
  const writer = await ZipWriter.create(file(join(cwd, 'merged.zip')));
  for (const entry of reader.entries()) await copyEntry(writer, reader, entry);
  await writer.close();
  await reader.close();
  run('unzip', ['-P', 'pw', 'merged.zip', '-d', 'unzip'], { cwd });
  run('7zz', ['x', '-ppw', '-o7zz', 'merged.zip'], { cwd });
  run('7zz', ['t', 'mods/changes.zip'], { cwd });
  const expected = {
    ...{ one: text('one'), moved: text('two'), three: text('three'), piped: text('piped') },
    ...{ 'd/é': text('one'), 'd/empty': '', big: text('big').repeat(400) },
  };
  for (const tool of ['ours', 'unzip', '7zz']) {
    const names = readdirSync(join(cwd, tool), { recursive: true, encoding: 'utf8' }).filter(
      (name) => name !== 'd',
    );
    const found = names.map((name) => [name, readFileSync(join(cwd, tool, name), 'utf8')]);
    expect(Object.fromEntries(found), tool).toEqual(expected);
  }
});

test('the base may be a split set or another overlay', async () => {
  const root = scratch();
  const entries = { a: 'A'.repeat(100_000), b: 'B'.repeat(50_000) };
  const set = file(join(root, 'set.zip'));
  await createArchive(split(set, { size: 65_536 }), entries);
  const lower = overlay(set, join(root, 'lower'));
  await edit(lower, (editor) => editor.add('c', 'C'));
  const upper = overlay(lower, join(root, 'upper'));
  await edit(upper, (editor) => editor.remove('b'));
  expect(await entriesOf(upper)).toEqual({ a: entries.a, c: 'C' });
  expect(await entriesOf(lower)).toEqual({ ...entries, c: 'C' });
});

test('symlinks in the folder are never followed', async () => {
  const outside = scratch();
  const [secret, archive] = [
    drop(outside, 'secret', 'secret'),
    drop(outside, 'other.zip', await zipOf({ a: 'other' })),
  ];
  const folder = scratch();
  const loose = drop(folder, 'files/c', 'public');
  drop(folder, 'patches/.keep', '');
  const links = { 'files/a': secret, 'files/folder': outside, zipped: outside, 'patches/1.zip': archive };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(folder, path));
  const storage = quickOverlay(base, folder);
  expect(await entriesOf(storage)).toEqual({ ...BASE, c: 'public' });

  const reader = await ZipReader.open(storage);
  rmSync(loose);
  symlinkSync(secret, loose);
  await expect(reader.text('c')).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  await reader.close();

  for (const name of ['changes.zip', 'format']) {
    const editor = await ZipEditor.open(storage);
    await editor.add('x', 'X');
    symlinkSync(join(outside, 'new'), join(folder, name));
    await expect(editor.commit()).rejects.toMatchObject({ code: 'UNSUPPORTED_FILE' });
    expect(await code(storage)).toBe('UNSUPPORTED_FILE');
    await editor[Symbol.asyncDispose]();
    rmSync(join(folder, name));
  }
  expect(readdirSync(outside).sort()).toEqual(['other.zip', 'secret']);
});

test('loose files hold no handles, and a changed one is never mixed with its old state', async (context) => {
  if (!existsSync('/proc/self/fd')) context.skip('handles cannot be counted here');
  const folder = scratch();
  for (let index = 0; index < 200; index++) drop(folder, `files/${index}`, `${index}`);
  const handles = readdirSync('/proc/self/fd').length;
  const reader = await ZipReader.open(quickOverlay(base, folder));
  expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(handles);
  drop(folder, 'files/7', 'changed');
  await expect(reader.text('7')).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  expect(await reader.text('8')).toBe('8');
  await reader.close();
});

test.for<[string, string | Record<string, string>, string]>([
  ['format', 'zipwright-overlay 2\n', 'UNSUPPORTED_FILE'],
  ['changes.zip', { [MANIFEST]: '{"version":2}' }, 'UNSUPPORTED_FILE'],
  ['changes.zip', { [MANIFEST]: '{"version":1,"removed":"a"}' }, 'BAD_DATA'],
  ['changes.zip', 'text', 'NOT_A_ZIP'],
  ['patches/1.zip', { [MANIFEST]: '{' }, 'BAD_DATA'],
  ['patches/1.zip', '', 'IO_ERROR'],
  ['zipped/a.zip', { a: 'A', b: 'B' }, 'UNSUPPORTED_FILE'],
  ['files/..\\a', 'A', 'UNSAFE_NAME'],
])('%s holding %j is refused', async ([path, content, expected]) => {
  const folder = scratch();
  drop(folder, path, typeof content === 'string' ? content : await zipOf(content));
  expect(await code(quickOverlay(base, folder))).toBe(expected);
  await expect(ZipEditor.open(quickOverlay(base, folder))).rejects.toMatchObject({ code: expected });
});

test('what an overlay cannot do is refused', async () => {
  const folder = scratch();
  const storage = quickOverlay(base, folder);
  await expect(ZipWriter.create(storage)).rejects.toMatchObject({ code: 'UNSUPPORTED_OPERATION' });
  await expect(edit(storage, (editor) => editor.add(MANIFEST, '{}'))).rejects.toMatchObject({
    code: 'UNSAFE_NAME',
  });
  await expect(ZipEditor.open(overlay(memory(), folder))).rejects.toMatchObject({ code: 'IO_ERROR' });
  const hidden = memory();
  await (await ZipWriter.create(hidden, { extensions: [zippedDirectory()] })).close();
  expect(await code(overlay(hidden, folder))).toBe('UNSUPPORTED_OPERATION');
  const own = file(drop(folder, 'changes.zip', base));
  await expect(ZipEditor.open(overlay(own, folder))).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect(() => overlay('base.zip' as never, folder)).toThrow(TypeError);
});

test('a folder in format 1 opens, and takes further commits', async () => {
  const root = scratch();
  cpSync(join(import.meta.dirname, '../fixtures/overlay-v1'), root, { recursive: true });
  const storage = overlay(file(join(root, 'base.zip')), join(root, 'folder'));
  const expected = {
    ...{ 'kept.txt': 'base', 'patched.txt': 'patch', 'committed.txt': 'commit', 'overruled.txt': 'commit' },
    ...{ 'zipped.txt': 'zipped', 'loose.txt': 'loose' },
  };
  expect(await entriesOf(storage)).toEqual(expected);
  await edit(storage, async (editor) => {
    expect(editor.comment).toBe('commit');
    await editor.add('new.txt', 'new');
  });
  expect(await entriesOf(storage)).toEqual({ ...expected, 'new.txt': 'new' });
});

test('a file in patches that is ignored is warned of once, through later commits too', async () => {
  const folder = scratch();
  for (const name of ['1.zip', '2.zip.off', 'sub/3.zip', '.DS_Store'])
    drop(folder, `patches/${name}`, await zipOf({}));
  const messages: string[] = [];
  const onWarning = ({ message }) => messages.push(message.slice(folder.length).split(' ')[0]);
  await edit(quickOverlay(await zipOf({}), folder), (editor) => editor.add('a', 'a'), { onWarning });
  expect(messages).toEqual([join('/patches/2.zip.off'), join('/patches/sub')]);
});
