import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { deflate } from '@zipwright/codec-deflate';
import { type Progress, type Storage, ZipReader, ZipStreamReader, ZipWriter } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { type ExtractOptions, extractAll, extractEntry, nameToPath, unzipFile } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { type Forged, forge, openForward, openSeekable, READERS } from '../support/forged.js';
import { modeOf, openInside, plant, survey } from '../support/trees.js';

const LARGE = 'large '.repeat(500_000);
const codecs = [deflate()];

async function written(fill: (writer: ZipWriter) => Promise<unknown>): Promise<Uint8Array> {
  const store = memory();
  const writer = await ZipWriter.create(store, { codecs, ciphers: [aes()] });
  await fill(writer);
  await writer.close();
  return store.bytes();
}

describe.each(READERS)('from $kind', ({ open }) => {
  const extract = async (entries: Forged[], out: string, options?: ExtractOptions) =>
    extractAll(await open(forge(entries)), out, options);

  test('files, folders and links come out, with counts and progress', async () => {
    const out = join(scratch(), 'new/deep');
    const tree = { 'a/b/c': 'c', empty: '', 'hollow/': '', large: LARGE, link: '-> large' };
    const seen: Progress[] = [];
    const archive = await open(forge(Object.entries(tree)));
    const result = await extractAll(archive, pathToFileURL(out), { onProgress: (step) => seen.push(step) });
    expect(survey(out)).toEqual(tree);
    expect(result).toEqual({ files: 3, folders: 1, symlinks: 1, skipped: 0, bytes: LARGE.length + 1 });
    const bytes = LARGE.length + 6;
    expect(seen.at(-1)).toMatchObject({
      bytes,
      totalBytes: archive instanceof ZipReader ? bytes : undefined,
    });
    expect(openInside(out)).toEqual([]);
  });

  test('modes come under the umask and without special bits; folders get theirs last', async () => {
    const out = plant({ 'old/': '' });
    const oldMode = modeOf(out, 'old');
    const umask = process.umask(0o027);
    onTestFinished(() => void process.umask(umask));
    const modes: [string, number, number][] = [
      ['run', 0o6777, 0o750],
      ['key', 0o400, 0o400],
      ['locked/', 0o555, 0o550],
      ['locked/child', 0o666, 0o640],
      ['late/child', 0o644, 0o640],
      ['late/', 0o700, 0o700],
      ['sticky/', 0o1777, 0o750],
      ['old/', 0o500, oldMode],
    ];
    await extract(
      modes.map(([name, mode]) => [name, name === 'run' ? LARGE : '', { mode }]),
      out,
    );
    expect(modes.map(([name]) => modeOf(out, name))).toEqual(modes.map(([, , wanted]) => wanted));
    chmodSync(join(out, 'locked'), 0o700);
  });

  test('times are restored, on folders and links too', async () => {
    const out = scratch();
    const mtime = new Date('2001-02-03T04:05:07Z');
    const bytes = await written(async (writer) => {
      await writer.add('d/', undefined, { mtime });
      await writer.add('d/small', 'x', { mtime });
      await writer.add('d/large', LARGE, { mtime });
      await writer.add('d/link', 'small', { mtime, type: 'symlink' });
      await writer.add('old', 'x', { mtime: new Date(-1e9) });
    });
    await extractAll(await open(bytes), out);
    for (const name of ['d', 'd/small', 'd/large', 'd/link'])
      expect(lstatSync(join(out, name)).mtime).toEqual(mtime);
    expect(lstatSync(join(out, 'old')).mtimeMs).toBe(-1e9);
  });

  test.each<[ExtractOptions, string[]]>([
    [{ strip: 1 }, ['a', 'sub/b']],
    [{ flatten: true }, ['a', 'b', 'constructor']],
    [{ rename: { 'top/': 'new', 'top/sub/': '', 'top/a': 'z' } }, ['b', 'constructor', 'new/', 'z']],
    [{ rename: new Map([['constructor', 'c/d']]), strip: 1 }, ['a', 'd', 'sub/b']],
    [{ rename: (name) => (name === 'top/a' ? 'A' : undefined) }, ['A', 'constructor', 'top/sub/b']],
  ])('entries land where nameToPath says, with %o', async (options, expected) => {
    const out = scratch();
    const names = ['top/', 'top/a', 'top/sub/b', 'constructor'];
    await extract(
      names.map((name) => [name, name.endsWith('/') ? '' : name]),
      out,
      options,
    );
    expect(Object.keys(survey(out)).sort()).toEqual(expected);
    for (const name of names.slice(1)) {
      const path = nameToPath(name, out, options);
      if (path) expect(readFileSync(path, 'utf8')).toBe(name);
      else expect(Object.values(survey(out))).not.toContain(name);
    }
  });

  test('a filter selects by glob or predicate, and hides bad entries', async () => {
    for (const filter of ['d', ({ name }: { name: string }) => name === 'd/a']) {
      const out = scratch();
      await extract([['../x'], ['d/a', 'a'], ['b', 'b', { crc: 1 }]], out, { filter });
      expect(survey(out)).toEqual({ 'd/a': 'a' });
    }
  });

  test.each(['new', LARGE, '-> other'])(
    'an existing file is an error, or as the caller chooses (%#)',
    async (content) => {
      const out = plant({ a: 'old' });
      const entries: Forged[] = [['a', content]];
      await expect(extract(entries, out)).rejects.toMatchObject({ code: 'FILE_EXISTS', entry: 'a' });
      expect(await extract(entries, out, { existing: 'skip' })).toMatchObject({ skipped: 1, files: 0 });
      const asked: string[] = [];
      const existing: ExtractOptions['existing'] = async (entry, path) => {
        asked.push(entry.name, path);
        return 'skip' as const;
      };
      await extract(entries, out, { existing });
      expect(asked).toEqual(['a', join(out, 'a')]);
      expect(survey(out)).toEqual({ a: 'old' });
      await extract(entries, out, { existing: 'overwrite' });
      expect(survey(out)).toEqual({ a: content });
    },
  );

  test('a file and a folder never replace each other', async () => {
    const out = plant({ 'folder/kept': 'x', file: 'x' });
    for (const name of ['folder', 'file/', 'file/a']) {
      await expect(extract([[name]], out, { existing: 'overwrite' })).rejects.toMatchObject({
        code: 'FILE_EXISTS',
      });
    }
    expect(survey(out)).toEqual({ 'folder/kept': 'x', file: 'x' });
  });

  test.each(['small', LARGE])('a bad entry leaves no file, and spares the old one (%#)', async (content) => {
    const out = plant({ old: 'old' });
    for (const name of ['old', 'new']) {
      const failing = extract([[name, content, { crc: 1 }]], out, { existing: 'overwrite' });
      await expect(failing).rejects.toMatchObject({ code: 'CRC_MISMATCH', entry: name });
    }
    expect(survey(out)).toEqual({ old: 'old' });
    expect(openInside(out)).toEqual([]);
  });

  test('onError goes on past bad entries, and the end is still a failure', async () => {
    const out = scratch();
    const failed: string[] = [];
    const entries: Forged[] = [
      ['a', 'a', { crc: 1 }],
      ['b', 'b'],
      ['c', LARGE, { crc: 1 }],
      ['d', '-> b'],
    ];
    const failing = extract(entries, out, { onError: (_, entry) => failed.push(entry.name) });
    await expect(failing).rejects.toMatchObject({ code: 'CRC_MISMATCH', actual: 2, cause: { entry: 'a' } });
    expect(failed).toEqual(['a', 'c']);
    expect(survey(out)).toEqual({ b: 'b', d: '-> b' });
  });

  test.each(['small', LARGE])('keepBroken keeps damaged data under a free name (%#)', async (content) => {
    for (const deflated of [false, true]) {
      const out = plant({ 'a.broken': 'mine' });
      const failing = extract([['a', content, { crc: 1, deflated }]], out, { keepBroken: true });
      await expect(failing).rejects.toMatchObject({ code: 'CRC_MISMATCH' });
      expect(survey(out)).toEqual({ 'a.broken': 'mine', 'a.2.broken': content });
    }
  });

  test('a password is passed on, and data that fails authentication is never kept', async () => {
    const out = scratch();
    const bytes = await written((writer) => writer.add('a', LARGE, { password: 'p', level: 0 }));
    const reading = { ciphers: [aes()] };
    await extractAll(await open(bytes, reading), out, { password: 'p' });
    const altered = bytes.with(1000, bytes[1000] ^ 1);
    const failing = extractAll(await open(altered, reading), out, {
      password: 'p',
      keepBroken: true,
      rename: { a: 'b' },
    });
    await expect(failing).rejects.toMatchObject({ code: 'AUTHENTICATION_FAILED' });
    expect(survey(out)).toEqual({ a: LARGE });
  });

  test('an abort leaves no partial or open file, even with onError', async () => {
    const out = scratch();
    const controller = new AbortController();
    const reason = new Error('enough');
    const entries = ['a', 'b', 'c', 'd', 'e'].map((name): Forged => [name, LARGE]);
    const options = { signal: controller.signal, onProgress: () => controller.abort(reason), onError() {} };
    await expect(extract(entries, out, options)).rejects.toBe(reason);
    expect(survey(out)).toEqual({});
    expect(openInside(out)).toEqual([]);
  });

  test('what zip writes comes out as it went in, from a pipe too', async (context) => {
    needTools(context, 'zip');
    const tree = plant({
      'bin/run': '#!/bin/sh',
      'data/large': noise(1_500_000),
      'empty/': '',
      link: '-> bin/run',
      é: 'é',
    });
    chmodSync(join(tree, 'bin/run'), 0o700);
    const out = scratch();
    await extractAll(await open(run('zip', ['-qry', '-', '.'], { cwd: tree })), out);
    expect(survey(out)).toEqual(survey(tree));
    expect(modeOf(out, 'bin/run')).toBe(0o700);
  });
});

test('keepBroken keeps nothing of an entry with a digest, whose CRC fails first', async () => {
  const out = scratch();
  const archive = await openSeekable(forge([['a', LARGE, { crc: 1, extra: [0x51, 0x1a, 0, 0] }]]));
  await expect(extractAll(archive, out, { keepBroken: true })).rejects.toMatchObject({
    code: 'CRC_MISMATCH',
  });
  expect(survey(out)).toEqual({});
});

test('a low readSize does not get in the way', async () => {
  const out = scratch();
  await extractAll(await openSeekable(forge([['a', 'content']]), { limits: { readSize: 2 } }), out);
  expect(survey(out)).toEqual({ a: 'content' });
});

test('reading ahead is bounded while the disk side waits, and no read outlasts a failure', async () => {
  const store = memory(
    forge(Array.from({ length: 60 }, (_, index) => [`${index}`, new Uint8Array(500_000)])),
  );
  let read = 0;
  let reading = 0;
  const slow: Storage = {
    async open() {
      const source = await store.open();
      const counted = async (offset: number, length: number): Promise<Uint8Array> => {
        read += length;
        reading++;
        await new Promise(setImmediate);
        reading--;
        return source.read(offset, length);
      };
      return { size: source.size, read: counted, close: () => source.close() };
    },
  };
  const existing = async (): Promise<'error'> => {
    for (let turn = 0; turn < 50; turn++) await new Promise(setImmediate);
    return 'error';
  };
  await expect(extractAll(await ZipReader.open(slow), plant({ 1: '' }), { existing })).rejects.toMatchObject({
    code: 'FILE_EXISTS',
  });
  expect(read).toBeLessThan(12_000_000);
  expect(reading).toBe(0);
});

test('an abort ends the wait for a stream that has stalled', async () => {
  const controller = new AbortController();
  async function* stalling(): AsyncGenerator<Uint8Array> {
    yield forge([
      ['a', 'a'],
      ['b', 'b'],
    ]).subarray(0, 40);
    setImmediate(() => controller.abort('stalled'));
    await new Promise(() => {});
  }
  const reader = await ZipStreamReader.open(stalling());
  await expect(extractAll(reader, scratch(), { signal: controller.signal })).rejects.toBe('stalled');
});

test('extractEntry writes one entry to exactly the given path', async () => {
  const out = scratch();
  const bytes = forge([
    ['../odd', 'first'],
    ['../odd', 'second'],
    ['large', LARGE],
  ]);
  const reader = await openSeekable(bytes);
  const [first] = reader.entries();
  await extractEntry(reader, first, join(out, 'x/one'));
  await extractEntry(reader, 'large', join(out, 'two'));
  await expect(extractEntry(reader, 'large', join(out, 'two'))).rejects.toMatchObject({
    code: 'FILE_EXISTS',
  });
  await expect(extractEntry(reader, 'none', join(out, 'no'))).rejects.toMatchObject({
    code: 'ENTRY_NOT_FOUND',
  });
  const stream = await openForward(bytes);
  for await (const entry of stream.entries('large')) await extractEntry(stream, entry, join(out, 'three'));
  expect(survey(out)).toEqual({ 'x/one': 'first', two: LARGE, three: LARGE });
});

test('unzipFile closes the archive, whatever happens', async () => {
  const folder = scratch();
  const [archive, out] = [join(folder, 'a.zip'), join(folder, 'out')];
  writeFileSync(archive, forge([['a', 'text', { deflated: true }]]));
  await expect(unzipFile(archive, out)).rejects.toMatchObject({ code: 'UNSUPPORTED_METHOD' });
  await unzipFile(archive, out, { codecs });
  expect(readdirSync(out)).toEqual(['a']);
  expect(openInside(folder)).toEqual([]);
});

test('wrong options are refused before anything is made', async () => {
  const out = join(scratch(), 'out');
  const reader = await openSeekable(forge([['a']]));
  await expect(extractAll(reader, out, { strip: -1 })).rejects.toThrow(RangeError);
  await expect(extractAll(reader, out, { existing: 'yes' as 'skip' })).rejects.toThrow(RangeError);
  await expect(extractAll(reader, '')).rejects.toThrow(TypeError);
  expect(existsSync(out)).toBe(false);
});

test('the first failure ends the extraction: all files before it are there, and none after it', async () => {
  const files = (folder) => Array.from({ length: 200 }, (_, index) => [`${folder}/${index}`, `${index}`]);
  const out = scratch();
  const reader = await openSeekable(forge([...files('before'), ['bad', 'x', { crc: 1 }], ...files('after')]));
  await expect(extractAll(reader, out)).rejects.toMatchObject({ code: 'CRC_MISMATCH' });
  expect(survey(out)).toEqual(Object.fromEntries(files('before')));
});
