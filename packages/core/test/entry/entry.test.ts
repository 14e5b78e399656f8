import { Readable } from 'node:stream';
import { crc32 as zlibCrc32 } from 'node:zlib';
import { crc32, readLocalHeader, split, validate, ZipEditor, ZipWriter } from '@zipwright/core';
import { memory, memoryVolumes, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { plugins } from '../support/plugins.js';
import { field, rawZip } from '../support/raw-zip.js';
import { contents, open, openStream, warnings, written } from '../support/reading.js';

describe('an input may be a promise or a Response', () => {
  const inputs = () => ({
    text: Promise.resolve('A'),
    response: new Response('B'),
    fetched: Promise.resolve(new Response('C')),
    stream: Promise.resolve(Readable.from(['D'])),
    empty: new Response(null, { status: 204 }),
  });
  const expected = { text: 'A', response: 'B', fetched: 'C', stream: 'D', empty: '' };

  test('for a writer, and for an editor whose commit is tried again', async () => {
    expect(await contents(open(await zipBytes(inputs())))).toEqual(expected);
    const editor = await ZipEditor.open(memory());
    for (const [name, input] of Object.entries(inputs())) await editor.add(name, input);
    const stop = new AbortController();
    await expect(editor.commit({ signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow(
      'abort',
    );
    await editor.commit();
    expect(await contents(editor)).toEqual(expected);
  });

  test('an error page, a used body and a rejection all fail', async () => {
    const used = new Response('x');
    await used.text();
    await expect(zipBytes({ a: new Response('Not found', { status: 404 }) })).rejects.toMatchObject({
      code: 'IO_ERROR',
      entry: 'a',
      actual: 404,
    });
    await expect(zipBytes({ a: used })).rejects.toThrow(TypeError);
    await expect(zipBytes({ a: Promise.resolve(5) })).rejects.toThrow(TypeError);
    await expect(zipBytes({ a: Promise.reject(new Error('down')) })).rejects.toThrow('a: down');
  });
});

test('an entry turns into JSON with all its facts', async () => {
  const mtime = new Date('2024-05-06T07:08:10Z');
  const options = { mtime, mode: 0o600, comment: 'c', versionMadeBy: 20, timestamps: 'unix' };
  const entry = (await open(await written([['a', 'A', options]]))).entryAt(0);
  expect(JSON.parse(JSON.stringify(entry))).toEqual({
    ...{
      index: 0,
      name: 'a',
      rawName: '61',
      type: 'file',
      size: 1,
      compressedSize: 1,
      crc32: zlibCrc32('A'),
      comment: 'c',
    },
    ...{
      method: 0,
      methodName: 'store',
      level: 0,
      flags: 0,
      hostSystem: 3,
      versionMadeBy: 20,
      versionNeeded: 10,
    },
    ...{
      mode: 0o600,
      dosAttributes: 0,
      internalAttributes: 0,
      externalAttributes: 0o100600 * 0x10000,
      mtime: mtime.toISOString(),
      isReadable: true,
    },
    ...{ offset: 0, volume: 0, zip64: false, extraFields: [{ id: 0x5455, data: '01da813866' }] },
  });
});

test('an entry tells whether the plug-ins at hand can read it, and its local header', async () => {
  const bytes = await written([
    ['plain', 'P'],
    ['packed', 'x'.repeat(99)],
    ['locked', 'L', { password: 'p' }],
  ]);
  const readable = async (options) =>
    [...(await open(bytes, options)).entries()].map(({ isReadable }) => isReadable);
  expect(await readable({})).toEqual([true, true, true]);
  expect(await readable({ codecs: [], ciphers: [] })).toEqual([true, false, false]);
  const odd = rawZip([
    { name: 'a', content: 'A', descriptor: 'signed', local: { name: 'old', extra: field(7, 'x') } },
  ]);
  expect(await readLocalHeader(await open(odd), 'a')).toMatchObject({
    flags: 8,
    size: 0,
    rawName: new TextEncoder().encode('old'),
    extraFields: [{ id: 7 }],
    length: 38,
  });
});

test('asking for compression without a codec warns once', async () => {
  const { codes, onWarning } = warnings();
  await zipBytes({ a: 'A' }, { onWarning });
  await zipBytes({ a: 'A' }, { level: 9, onWarning, ...plugins });
  expect(codes).toEqual([]);
  await zipBytes({ a: 'A', b: 'B' }, { level: 9, onWarning });
  expect(codes).toEqual(['NOT_COMPRESSED']);
});

test('an editor can be told that the archive must exist', async () => {
  await expect(ZipEditor.open(memory(), { mustExist: true })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await ZipEditor.open(memory(await zipBytes({})), { mustExist: true })).count).toBe(0);
});

test('progress counts entries, and tells the volume', async () => {
  const seen = [];
  const onProgress = (progress) => seen.push(progress);
  const writer = await ZipWriter.create(split(memoryVolumes('a.zip', new Map()), { size: 1000 }), {
    onProgress,
  });
  for (const name of ['a', 'b']) await writer.add(name, noise(1500));
  await writer.close();
  expect(seen.splice(0)).toMatchObject([
    { entries: 1, volume: 1 },
    { entries: 2, volume: 3 },
  ]);
  const editor = await ZipEditor.open(memory(await zipBytes({ a: 'A', 'b/': '' })));
  await editor.add('c', 'C');
  await editor.commit({ onProgress });
  expect(seen.splice(0).at(-1)).toMatchObject({ entries: 3, totalEntries: 3, bytes: 2 });
  for await (const _ of validate(editor, { onProgress }));
  expect(seen.at(-1)).toMatchObject({ entries: 3, totalEntries: 3, bytes: 2 });
});

test.for([open, openStream])('another password may be tried, case %#', async (opening) => {
  const bytes = await written([['a', 'A']], { password: 'right' });
  const tries = ['nearly', 'right'];
  expect(
    await contents(opening(bytes, { password: 'wrong', onWrongPassword: async () => tries.shift() })),
  ).toEqual({ a: 'A' });
  await expect(contents(opening(bytes, { password: 'wrong', onWrongPassword() {} }))).rejects.toMatchObject({
    code: 'WRONG_PASSWORD',
  });
});

test("crc32 is zlib's, whole and in parts", () => {
  const bytes = noise(1001);
  expect([crc32(bytes), crc32(bytes.subarray(7), crc32(bytes.subarray(0, 7)))]).toEqual([
    zlibCrc32(bytes),
    zlibCrc32(bytes),
  ]);
});
