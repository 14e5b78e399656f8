import { deflate } from '@zipwright/codec-deflate';
import { readLocalHeader, ZipEditor, ZipReader } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';

const codecs = [deflate()];
const TEXT = 'text '.repeat(100);
const filled = (...names) => Object.fromEntries(names.map((name) => [name, name.endsWith('/') ? '' : TEXT]));
const namesOf = async (bytes) => [...(await ZipReader.open(memory(bytes))).entries()].map(({ name }) => name);
const startOf = async (archive, name) =>
  archive.find(name).offset + (await readLocalHeader(archive, name)).length;

test.for([
  [
    ['A.class', 'META-INF/x', 'META-INF/K.SF', 'META-INF/MANIFEST.MF', 'META-INF/'],
    [4, 3, 2, 0, 1],
  ],
  [
    ['docProps/app.xml', 'xl/workbook.xml', '_rels/.rels', '[Content_Types].xml'],
    [3, 2, 1, 0],
  ],
  [
    ['b', 'mimetype', 'word/a', 'META-INF/'],
    [0, 1, 2, 3],
  ],
])('%j are put in order', async ([names, order]) => {
  expect(await namesOf(await zipBytes(filled(...names), { reproducible: true }))).toEqual(
    order.map((at) => names[at]),
  );
});

test.for([
  ['text', 'application/epub+zip'],
  ['a Blob', new Blob(['application/epub+zip'])],
])('a mimetype that is %s comes first and bare, whatever the options', async ([, mimetype]) => {
  const options = { codecs, timestamps: 'ntfs', align: 64, descriptor: 'always' };
  const bytes = await zipBytes({ 'META-INF/container.xml': TEXT, mimetype }, options);
  expect(Buffer.from(bytes).toString('latin1', 30, 58)).toBe('mimetypeapplication/epub+zip');
});

test('a password covers a mimetype too', async () => {
  const bytes = await zipBytes({ mimetype: 'application/epub+zip' }, { ciphers: [aes()], password: 'p' });
  expect(Buffer.from(bytes).includes('epub')).toBe(false);
});

test('alignStored leaves compressed entries as they are', async () => {
  const files = { ...filled('a', 'b', 'c'), d: [TEXT, { level: 0 }] };
  const bytes = await zipBytes(files, { codecs, alignStored: 4096 });
  expect([await startOf(await ZipReader.open(memory(bytes)), 'd'), bytes.length < 2 * 4096]).toEqual([
    4096,
    true,
  ]);
});

test.for(['rewrite', 'in-place'])(
  'an edit of an APK under %s keeps methods and alignment',
  async (strategy) => {
    const stored = (align) => [TEXT, { level: 0, align }];
    const files = {
      ...filled('AndroidManifest.xml', 'a.json'),
      'resources.arsc': stored(4),
      'model.bin': stored(256),
    };
    const editor = await ZipEditor.open(memory(await zipBytes(files, { codecs })), {
      codecs,
      strategy,
      level: 9,
    });
    for (const name of ['a.json', 'resources.arsc', 'model.bin']) await editor.add(name, `${TEXT}!`);
    await editor.add('lib/x86/libnew.so', TEXT, { level: 0 });
    await editor.commit();
    expect([...editor.entries()].map(({ method }) => method)).toEqual([8, 8, 0, 0, 0]);
    for (const [name, step] of Object.entries({
      'resources.arsc': 4,
      'model.bin': 256,
      'lib/x86/libnew.so': 16384,
    }))
      expect((await startOf(editor, name)) % step, name).toBe(0);
  },
);

test('in a plain archive, a replaced entry takes the default method', async () => {
  const editor = await ZipEditor.open(memory(await zipBytes(filled('a'))), { codecs, commit: 'auto' });
  await editor.add('a', TEXT);
  expect(editor.find('a').method).toBe(8);
});
