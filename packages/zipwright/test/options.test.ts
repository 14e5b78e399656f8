// Options reach core through several wrappers, and none of them may lose a password on the way.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { predictSize, salvage, spanned } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { diff, overlay, previewAdd, updatePath } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, test, vi } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import * as zipwright from '../dist/node.js';

const { createZip, editZip, openZip, unzipBytes, zipBytes } = zipwright;
const PLAIN = await zipBytes({ a: 'A' });
const LOCKED = await zipBytes({ a: 'A' }, { password: 'p' });

function folder() {
  const path = join(scratch(), 'in');
  mkdirSync(path);
  writeFileSync(join(path, 'a'), 'A');
  return path;
}

async function written(fill, options?) {
  const writer = await createZip(undefined, options);
  await fill(writer);
  await writer.close();
  return writer.storage.bytes();
}

async function edited(change, options?) {
  const editor = await editZip(await zipBytes({}), options);
  await change(editor);
  await editor.commit();
  return editor.storage.bytes();
}

async function throughFile(write) {
  const path = join(scratch(), 'out.zip');
  await write(path);
  return readFileSync(path);
}

async function extracted(extract) {
  const [archive, out] = [join(scratch(), 'in.zip'), scratch()];
  writeFileSync(archive, LOCKED);
  await extract(archive, out);
  return readFileSync(join(out, 'a'));
}

const addA = (target) => target.add('a', 'A');

/** Each gives an archive whose entry `a` the options should have encrypted. */
const WRITING = {
  zipBytes: (options) => zipBytes({ a: 'A' }, options),
  zipBytesSync: (options) => zipwright.zipBytesSync({ a: 'A' }, options),
  zipBlob: (options) => zipwright.zipBlob({ a: 'A' }, options),
  zipStream: (options) => new Response(zipwright.zipStream(addA, options)).arrayBuffer(),
  zipFolder: (options) => throughFile((path) => zipwright.zipFolder(folder(), path, options)),
  zipFolderSync: (options) => throughFile((path) => zipwright.zipFolderSync(folder(), path, options)),
  createZip: (options) => written(addA, options),
  editZip: (options) => edited(addA, options),
  'writer.add': (options) => written((writer) => writer.add('a', 'A', options)),
  'editor.add': (options) => edited((editor) => editor.add('a', 'A', options)),
  copyEntry: (options) =>
    written(async (writer) => zipwright.copyEntry(writer, await openZip(PLAIN), 'a', options)),
  addPath: (options) => written((writer) => zipwright.addPath(writer, join(folder(), 'a'), options)),
  updatePath: (options) => edited((editor) => updatePath(editor, join(folder(), 'a'), options)),
};

/** Each gives the content of an encrypted entry. */
const READING = {
  unzipBytes: async (options) => (await unzipBytes(LOCKED, options)).a,
  unzipBytesSync: (options) => zipwright.unzipBytesSync(LOCKED, options).a,
  unzipFile: (options) => extracted((archive, out) => zipwright.unzipFile(archive, out, options)),
  unzipFileSync: (options) => extracted((archive, out) => zipwright.unzipFileSync(archive, out, options)),
  extractAll: (options) =>
    extracted(async (_, out) => zipwright.extractAll(await openZip(LOCKED), out, options)),
  openZip: async (options) => (await openZip(LOCKED, options)).bytes('a'),
  'reader.bytes': async (options) => (await openZip(LOCKED)).bytes('a', options),
  'openZip on a stream': async (options) => {
    const reader = await openZip(new Blob([LOCKED]).stream(), options);
    for await (const entry of reader.entries()) return await reader.bytes(entry);
  },
  salvage: async (options) => (await salvage(memory(LOCKED), options)).reader.bytes('a'),
};

const OTHERS = {
  diff: (options) => diff(folder(), folder(), options),
  http: (options) => zipwright.http('http://127.0.0.1/a.zip', options),
  overlay: (options) => overlay(memory(PLAIN), scratch(), options),
  predictSize: (options) => predictSize([], options),
  previewAdd: (options) => previewAdd(folder(), options),
  spanned: (options) => spanned(memory(PLAIN), options),
};

class Configuration {
  #password = 'p';
  get password() {
    return this.#password;
  }
  get ciphers() {
    return [aes()];
  }
}

describe.each([
  ['a getter of their class', () => new Configuration()],
  ['their prototype', () => Object.create({ password: 'p', ciphers: [aes()] })],
])('options that have their password from %s', (_, options) => {
  test.each(Object.keys(WRITING))('make %s encrypt', async (name) => {
    const reader = await openZip(await WRITING[name](options()));
    expect(Array.from(reader.entries(), (entry) => entry.encryption)).toEqual(['aes256']);
  });

  test.each(Object.keys(READING))('let %s decrypt', async (name) => {
    expect([...(await READING[name](options()))]).toEqual([65]);
  });
});

test("a method of the options' class keeps its object", async () => {
  class Counting {
    #calls = 0;
    onProgress() {
      this.#calls++;
    }
    calls = () => this.#calls;
  }
  const options = new Counting();
  await zipBytes({ a: 'A' }, options);
  expect(options.calls()).toBe(1);
});

describe.each([
  ['a promise', () => Promise.resolve({ password: 'p' })],
  ['a Map', () => new Map([['password', 'p']])],
  ['a signal', () => new AbortController().signal],
  ['a string', () => 'p'],
])('%s in the place of the options', (_, options) => {
  test.each(Object.entries({ ...WRITING, ...READING, ...OTHERS }))(
    'is refused by %s',
    async (_name, call) => {
      const calling = (async () => call(options()))();
      await expect(calling).rejects.toThrow(new TypeError('The options must be a plain object'));
    },
  );
});

test('a callback that is false is absent, in every call', async () => {
  const absent = {
    onProgress: false,
    onWarning: false,
    onError: false,
    onWrongPassword: false,
    filter: false,
    ciphers: [aes()],
    password: 'p',
  };
  for (const call of [...Object.values(WRITING), ...Object.values(READING)]) await call(absent);
  const reader = await openZip(LOCKED, absent);
  expect(await reader.text('a', absent)).toBe('A');
  expect(await diff(reader, folder(), absent)).toEqual([]);
  await edited((editor) => updatePath(editor, folder(), absent).then(() => editor.commit(absent)));
});

test('look-ups, names, storages and checks warn of unknown options too', async () => {
  using warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  (await openZip(PLAIN, { checks: { crc32: false } })).find('a', { ignorecase: true });
  zipwright.pathToName('a', { flaten: true });
  zipwright.nameToPath('a', 'out', { strp: 1 });
  zipwright.overlay(memory(PLAIN), scratch(), { codec: [] });
  zipwright.http('http://127.0.0.1/a.zip', { retry: 1 });
  const nearest = warn.mock.calls.map(([message]) => /'(\w+)'$/.exec(message)[1]);
  expect(nearest).toEqual(['crc', 'ignoreCase', 'flatten', 'strip', 'codecs', 'retries']);
});

test('single reads and commits warn of unknown options too', async () => {
  const messages = [];
  const options = { onWarning: ({ message }) => messages.push(message) };
  await (await openZip(PLAIN, options)).text('a', { begin: 1 });
  await (await openZip(new Response(PLAIN), options)).text('a', { pasword: 'p' });
  zipwright.openZipSync(PLAIN, options).text('a', { singal: 1 });
  const editor = await editZip(PLAIN, options);
  await editor.text('a', { ende: 1 });
  await editor.commit({ progress() {} });
  const names = messages.map((message) => /'(\w+)'/.exec(message)[1]);
  expect(names).toEqual(['begin', 'pasword', 'singal', 'ende', 'progress']);
});
