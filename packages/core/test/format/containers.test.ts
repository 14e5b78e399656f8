import { deflate } from '@zipwright/codec-deflate';
import { copyEntry, predictSize, readLocalHeader, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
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

test.for([
  ['alignment', { alignStored: 4, align: 8 }, (editor) => editor.add('c', TEXT)],
  [
    'a Blob in its place',
    { timestamps: 'ntfs' },
    (editor) => editor.add('mimetype', new Blob(['application/epub+zip'])),
  ],
  ['a new time', {}, (editor) => editor.update('mimetype', { mtime: new Date(1e12) })],
])('a mimetype stays bare through an edit with %s', async ([, options, edit]) => {
  const bytes = await zipBytes(
    { a: TEXT, mimetype: 'application/epub+zip' },
    { entryOptions: { '*': { align: 4 } } },
  );
  const editor = await ZipEditor.open(memory(bytes), { codecs, commit: 'auto', ...options });
  await edit(editor);
  expect(Buffer.from(editor.storage.bytes()).toString('latin1', 30, 58)).toBe('mimetypeapplication/epub+zip');
});

test("an APK's alignment is lowered by neither an option nor a copy, and holds for new folders", async () => {
  const files = { 'AndroidManifest.xml': TEXT, 'lib/a.so': [TEXT, { level: 0, align: 4096 }] };
  const editor = await ZipEditor.open(memory(await zipBytes(files, { codecs })), { codecs, alignStored: 4 });
  await editor.add('AndroidManifest.xml', 'shorter');
  await editor.add('res/');
  await editor.commit();
  const writer = await ZipWriter.create(memory(), { align: 4 });
  await writer.add('odd', 'x');
  await copyEntry(writer, editor, 'lib/a.so');
  await writer.close();
  const copy = await ZipReader.open(writer.storage);
  const starts = [
    await startOf(editor, 'lib/a.so'),
    await startOf(copy, 'lib/a.so'),
    await startOf(editor, 'res/'),
  ];
  expect([starts[0] % 4096, starts[1] % 4096, starts[2] % 4]).toEqual([0, 0, 0]);
});

test("a jar's manifest stays at its start when it is replaced in place", async () => {
  const bytes = await zipBytes(filled('META-INF/', 'META-INF/MANIFEST.MF', 'A.class'));
  const editor = await ZipEditor.open(memory(bytes), { strategy: 'in-place', commit: 'auto' });
  await editor.add('META-INF/MANIFEST.MF', 'new');
  expect(editor.find('META-INF/MANIFEST.MF').offset).toBeLessThan(editor.find('A.class').offset);
});

test("a writer's first mimetype is bare whatever its input, as predicted", async () => {
  const writer = await ZipWriter.create(memory());
  await writer.add('mimetype', () => 'application/epub+zip');
  await writer.close();
  const bytes = Buffer.from(writer.storage.bytes());
  expect(bytes.toString('latin1', 30, 58)).toBe('mimetypeapplication/epub+zip');
  expect(await predictSize([{ name: 'mimetype', size: 20 }])).toEqual({ size: bytes.length, exact: true });
});

test('a copy that replaces an entry of a container takes its method and form', async () => {
  const stored = [TEXT, { method: 'store' }];
  const mimetype = 'application/epub+zip';
  const source = await ZipReader.open(
    memory(
      await zipBytes({ a: TEXT, b: stored, new: TEXT, x: [mimetype, { timestamps: 'ntfs' }] }, { codecs }),
    ),
    { codecs },
  );
  const editor = await ZipEditor.open(memory(await zipBytes({ mimetype, a: stored, b: TEXT }, { codecs })), {
    codecs,
  });
  for (const name of ['a', 'b', 'new']) await copyEntry(editor, source, name);
  await copyEntry(editor, source, 'x', { name: 'mimetype' });
  await editor.commit();
  expect(Array.from(editor.entries(), ({ method }) => method)).toEqual([0, 0, 8, 8]);
  expect([await startOf(editor, 'mimetype'), await editor.text('a'), await editor.text('b')]).toEqual([
    38,
    TEXT,
    TEXT,
  ]);
});

test.for(['rewrite', 'in-place'])(
  'a leading entry that an edit brings goes to the start, by %s',
  async (strategy) => {
    const manifest = 'META-INF/MANIFEST.MF';
    for (const [name, before] of [
      [manifest, { [manifest]: TEXT, a: TEXT }],
      [manifest, { a: TEXT }],
      [manifest, undefined],
      ['mimetype', { mimetype: 'application/epub+zip', a: TEXT }],
      ['mimetype', undefined],
    ]) {
      const editor = await ZipEditor.open(memory(before && (await zipBytes(before))), { codecs, strategy });
      await editor.add('b', TEXT);
      if (before?.[name]) await editor.remove(name);
      await editor.add(name, 'application/epub+zip');
      await editor.commit();
      expect([editor.find(name).offset, await editor.text('b')]).toEqual([0, TEXT]);
      if (name === 'mimetype') expect(await startOf(editor, name)).toBe(38);
    }
  },
);

test('a replacement keeps the method of an entry that the same commit renames', async () => {
  const apk = await zipBytes(
    { 'AndroidManifest.xml': TEXT, 'x86/a.so': [TEXT, { method: 'store' }] },
    { codecs },
  );
  const editor = await ZipEditor.open(memory(apk), { codecs });
  await editor.rename('x86', 'x64');
  await editor.add('x64/a.so', TEXT);
  await editor.commit();
  expect(editor.find('x64/a.so').method).toBe(0);
});
