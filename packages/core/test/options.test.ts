import { inspect } from 'node:util';
import {
  copyEntry,
  crc32,
  validate,
  ZipEditor,
  ZipReader,
  ZipStreamReader,
  ZipWriter,
} from '@zipwright/core';
import { memory, unzipBytes, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { plugins } from './support/plugins.js';
import { rawZip } from './support/raw-zip.js';
import { contents, open, openStream, verdicts, written } from './support/reading.js';

const bytes = await zipBytes({ 'a.txt': 'A', 'b.md': 'B' });
const editor = () => ZipEditor.open(memory(bytes), plugins);

describe('an argument of the wrong shape', () => {
  const calls = {
    create: (options) => ZipWriter.create(memory(), { ...plugins, ...options }),
    open: (options) => ZipEditor.open(memory(bytes), { ...plugins, ...options }),
    add: async (options) => (await editor()).add('a.txt', 'new', options),
    copy: async (options) => copyEntry(await editor(), await open(bytes), 'a.txt', options),
  };
  const values = {
    function: () => false,
    number: 1,
    text: 'false',
    object: {},
    boolean: true,
    promise: Promise.resolve(),
  };
  const rightKinds = {
    replace: ['boolean'],
    reproducible: ['boolean'],
    comment: ['text'],
    password: ['text', 'function'],
    onProgress: ['function'],
    signal: [],
    zip64: [],
    descriptor: [],
    timestamps: [],
    extraFields: [],
  };

  test('is refused by name, for any option of any call', () => {
    const parts = [calls, rightKinds, values].map((table) => fc.constantFrom(...Object.keys(table)));
    const property = fc.asyncProperty(...parts, async (call, option, kind) => {
      fc.pre(!rightKinds[option].includes(kind));
      await expect(calls[call]({ [option]: values[kind] })).rejects.toThrow(`${option} must be`);
    });
    return fc.assert(property, { seed: 13, numRuns: 200 });
  });

  test.for([
    ['options as text', async () => (await open(bytes)).text('a.txt', 'latin1')],
    ['a list as entries', () => zipBytes(['a', 'b'])],
    ['a promise as entries', () => zipBytes(Promise.resolve({}))],
    ['an object that only claims to be bytes', () => zipBytes({ a: { byteLength: 3 } })],
    ['text as field data', () => written([['a', '', { extraFields: [{ id: 9, data: 'text' }] }]])],
    [
      'a number from a password function',
      () => written([['a', 'A']], { password: () => 1234, encryption: 'zipcrypto' }),
    ],
    ['a filter that is async', async () => [...(await open(bytes)).entries(async () => false)]],
    [
      'a number as a chunk',
      async () => new ReadableStream({ start: (c) => c.enqueue(5) }).pipeTo((await editor()).writable('a')),
    ],
    ['a RegExp as a name', async () => (await editor()).rename(/a/, 'b')],
  ])('%s is a TypeError', ([, call]) => expect(call()).rejects.toThrow(TypeError));

  test('is taken in its obvious meaning where it has one', async () => {
    const reader = await open(bytes);
    expect([...reader.entries(/\.\w+$/g)]).toHaveLength(2);
    expect(reader.entryAt('length')).toBeUndefined();
    expect(Object.keys(await unzipBytes(await zipBytes(new Map([['m', 'M']]))))).toEqual(['m']);
    const legacy = rawZip([{ name: Uint8Array.of(0x80) }]);
    expect((await open(legacy, { encoding: 1252 })).entryAt(0).name).toBe('\u20ac');
    const target = await editor();
    await ReadableStream.from([Uint16Array.of(0x4241)]).pipeTo(target.writable('wide'));
    await target.commit();
    expect((await contents(target)).wide).toBe('AB');
  });
});

test('no object shows the password', async () => {
  const options = { ...plugins, password: 'open-sesame' };
  const locked = await written([['a', 'A']], options);
  const reader = await ZipReader.open(memory(locked), options);
  const target = await ZipEditor.open(memory(locked), options);
  await target.add('b', 'B', options);
  const wrong = await open(locked, { password: 'open-sesame-not' });
  const values = [reader, reader.entryAt(0), reader.children(), target, target.pending()];
  values.push(await ZipWriter.create(memory(), options), await ZipStreamReader.open([locked], options));
  values.push(await validate(wrong).next(), await wrong.bytes('a').catch((error) => error));
  for (const value of values) {
    expect(
      inspect(value, { depth: 9, showHidden: true, getters: true }) + JSON.stringify(value),
    ).not.toContain('sesame');
  }
});

test('validating a stream finds damage and duplicates', async () => {
  const archive = rawZip([
    { name: 'a' },
    { name: 'b', content: 'B', crc: 1 },
    { name: 'a', descriptor: 'signed' },
  ]);
  expect(await verdicts(openStream(archive))).toEqual(['ok', 'CRC_MISMATCH', 'DUPLICATE_NAME']);
  expect(await verdicts(open(archive))).toEqual(['ok', 'CRC_MISMATCH', 'DUPLICATE_NAME']);
});

test('a password is never dropped because of an empty encryption', async () => {
  const reader = await open(await written([['a', 'A', { password: 'p', encryption: null }]]));
  expect(reader.find('a').encryption).toBe('aes256');
  await expect(written([['a', 'A', { password: 'p', encryption: 0 }]])).rejects.toThrow('encryption must be');
  await expect(written([['a', 'A', { password: 'p', encryption: '' }]])).rejects.toMatchObject({
    code: 'UNSUPPORTED_ENCRYPTION',
  });
});

test.for([
  ['a promise of options', Promise.resolve({ password: 'p' }), 'options'],
  ['a Map of options', new Map([['password', 'p']]), 'options'],
  ['a bare signal', AbortSignal.abort(), 'options'],
  ['a list in a list', { codecs: [plugins.codecs] }, 'codecs'],
  ['a cipher among the codecs', { codecs: plugins.ciphers }, 'codecs'],
  ['a codec among the ciphers', { ciphers: plugins.codecs }, 'ciphers'],
  ['an extension that is not awaited', { extensions: [Promise.resolve({})] }, 'extensions'],
])('%s is refused, and not taken for nothing', async ([, options, name]) => {
  const refusal = { name: 'TypeError', message: expect.stringContaining(`${name} must`) };
  await expect(zipBytes({ a: 'A' }, options)).rejects.toMatchObject(refusal);
  await expect(unzipBytes(bytes, options)).rejects.toMatchObject(refusal);
});

test('crc32 refuses a view whose elements are not bytes', () => {
  expect(() => crc32(new DataView(bytes.buffer))).toThrow(TypeError);
  expect(() => crc32(new Uint16Array(2))).toThrow(TypeError);
});

test('removing a plain name that is absent looks at no other entry', async () => {
  const onWarning = vi.fn();
  const odd = await ZipEditor.open(memory(rawZip([{ name: new Uint8Array([0xe9]) }])), { onWarning });
  await expect(odd.remove('absent')).rejects.toMatchObject({ code: 'ENTRY_NOT_FOUND' });
  expect(onWarning).not.toHaveBeenCalled();
});
