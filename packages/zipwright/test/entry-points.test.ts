import { createReadStream, createWriteStream, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bzip2 } from '@zipwright/codec-bzip2';
import { ZipStreamReader } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { crossCheck, run } from '../../../test/support/tools.js';
import * as inBrowser from '../dist/index.js';
import * as onNode from '../dist/node.js';

const TEXT = 'Hello '.repeat(100);
const ARCHIVE = await onNode.zipBytes({ 'a.txt': TEXT });

function saved(bytes = ARCHIVE, name = 'a.zip') {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

async function served() {
  const server = createServer((_request, response) => response.end(ARCHIVE));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/a.zip`;
}

async function opened(path) {
  const handle = await open(path, 'r+');
  onTestFinished(() => handle.close());
  return handle;
}

/** Each entry's name, method and text. */
async function contentsOf(reader) {
  const found = [];
  for await (const entry of reader.entries())
    found.push([entry.name, entry.methodName, await reader.text(entry)]);
  await reader.close();
  return found;
}

const deflated = (name) => [name, 'deflate', TEXT];
const expectDeflated = async (source, ...names) =>
  expect(await contentsOf(await onNode.openZip(source))).toEqual(names.map(deflated));

async function fill(writer) {
  await writer.add('a.txt', TEXT);
  await writer.close();
  return writer;
}

async function addTo(editor) {
  await editor.add('b.txt', await editor.text('a.txt'));
  await editor.commit();
  await editor.close();
  return editor;
}

describe.for([
  ['Node', onNode],
  ['a browser', inBrowser],
])('on %s', ([, zip]) => {
  test.for(
    Object.entries({
      bytes: () => ARCHIVE,
      'a Buffer': () => Buffer.from(ARCHIVE),
      'an ArrayBuffer': () => ARCHIVE.slice().buffer,
      'a Blob': () => new Blob([ARCHIVE]),
      'a storage': () => memory(ARCHIVE),
      "a browser's file handle": () => ({ name: 'a.zip', getFile: async () => new File([ARCHIVE], 'a.zip') }),
      'a web stream': () => new Blob([ARCHIVE]).stream(),
      'a Node stream': () => createReadStream(saved()),
      'a URL as text': served,
      'a URL': async () => new URL(await served()),
    }),
  )('openZip takes %s', async ([kind, source]) => {
    const reader = await zip.openZip(await source());
    expect(reader instanceof ZipStreamReader).toBe(kind.endsWith('stream'));
    expect(await contentsOf(reader)).toEqual([deflated('a.txt')]);
  });

  test('createZip writes to memory, a storage, a web stream and a Node stream', async () => {
    await expectDeflated((await fill(await zip.createZip())).storage.bytes(), 'a.txt');
    const storage = memory();
    await fill(await zip.createZip(storage));
    await expectDeflated(storage, 'a.txt');
    const chunks = [];
    await fill(await zip.createZip(new WritableStream({ write: (chunk) => void chunks.push(chunk) })));
    await expectDeflated(new Blob(chunks), 'a.txt');
    const path = join(scratch(), 'a.zip');
    await fill(await zip.createZip(createWriteStream(path)));
    await expectDeflated(path, 'a.txt');
  });

  test('editZip edits bytes and a Blob, and leaves them as they were', async () => {
    const given = ARCHIVE.slice();
    for (const archive of [given, new Blob([given])]) {
      const editor = await addTo(await zip.editZip(archive, { strategy: 'in-place' }));
      await expectDeflated(editor.storage.bytes(), 'a.txt', 'b.txt');
    }
    expect(given).toEqual(ARCHIVE);
  });

  test('zipBytes, zipBlob and zipStream deflate with no options', async () => {
    const blob = await zip.zipBlob({ 'a.txt': TEXT });
    expect(blob.type).toBe('application/zip');
    const download = new Response(zip.zipStream((writer) => writer.add('a.txt', TEXT)));
    for (const archive of [blob, await zip.zipBytes({ 'a.txt': TEXT }), await download.blob()]) {
      await expectDeflated(archive, 'a.txt');
      expect(`${Buffer.from((await zip.unzipBytes(archive))['a.txt'])}`).toBe(TEXT);
    }
  });

  test.for([
    [undefined, 'AES-256'],
    ['zipcrypto', 'ZipCrypto'],
  ])('a password is enough for the encryption %s', async ([encryption, method]) => {
    const archive = await zip.zipBytes({ 'a.txt': TEXT }, { password: 'secret', encryption });
    crossCheck('7zz', () =>
      expect(`${run('7zz', ['l', '-slt', saved(archive)])}`).toContain(`Method = ${method} Deflate`),
    );
    crossCheck('7zz', () => expect(`${run('7zz', ['x', '-so', '-psecret', saved(archive)])}`).toBe(TEXT));
    expect(await contentsOf(await zip.openZip(archive, { password: 'secret' }))).toEqual([deflated('a.txt')]);
    await expect(zip.unzipBytes(archive)).rejects.toMatchObject({ code: 'PASSWORD_REQUIRED' });
  });

  test.for([{}, { password: 'secret' }])(
    'the synchronous forms match the others with %o',
    async (options) => {
      const written = zip.zipBytesSync({ 'a.txt': TEXT }, options);
      expect(await contentsOf(await zip.openZip(written, options))).toEqual([deflated('a.txt')]);
      const read = zip.unzipBytesSync(await zip.zipBytes({ 'a.txt': TEXT }, options), options);
      expect(`${Buffer.from(read['a.txt'])}`).toBe(TEXT);
    },
  );

  test("the caller's codecs come first, and the others stay", async () => {
    const editor = await addTo(await zip.editZip(ARCHIVE, { codecs: [bzip2()] }));
    const reader = await onNode.openZip(editor.storage);
    expect(await contentsOf(reader)).toEqual([deflated('a.txt'), ['b.txt', 'bzip2', TEXT]]);
  });

  test.for<[string, string, () => unknown]>([
    ['openZip', 'nothing', () => undefined],
    ['unzipBytes', 'a number', () => 7],
    ['createZip', 'bytes', () => ARCHIVE],
    ['createZip', 'options alone', () => ({ level: 9 })],
    ['editZip', 'a web stream', () => new Blob([ARCHIVE]).stream()],
    ['editZip', 'a Node stream', () => createReadStream(import.meta.filename).destroy()],
  ])('%s says what it takes when it gets %s', async ([name, , argument]) => {
    await expect(zip[name](argument())).rejects.toThrow(`${name}() takes a`);
  });

  test('options of the wrong shape are refused by name', async () => {
    await expect(zip.zipBytes({}, 'secret')).rejects.toThrow(/options/);
    await expect(zip.zipBytes({}, { codecs: bzip2() })).rejects.toThrow(/codecs.* must/);
  });

  test('a remote archive cannot be edited', async () => {
    await expect(zip.editZip(await served())).rejects.toMatchObject({ code: 'READ_ONLY' });
  });
});

describe('files', () => {
  test.for(
    Object.entries({
      'a path': (path) => path,
      'a file URL': pathToFileURL,
      'a file URL as text': (path) => pathToFileURL(path).href,
      'a FileHandle': opened,
    }),
  )('createZip, editZip and openZip take %s', async ([, place]) => {
    const path = saved(new Uint8Array(), 'a #1: 100%.zip');
    await fill(await onNode.createZip(await place(path)));
    await addTo(await onNode.editZip(await place(path)));
    await expectDeflated(await place(path), 'a.txt', 'b.txt');
    await expectDeflated(readFileSync(path), 'a.txt', 'b.txt');
  });

  test('a drive letter is no scheme, and an unknown scheme is no path', async () => {
    await expect(onNode.openZip('C://none.zip')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(onNode.createZip('s3://bucket/a.zip')).rejects.toThrow(TypeError);
  });

  test.for([
    ['zipFolder and unzipFile', onNode.zipFolder, onNode.unzipFile],
    ['their synchronous forms', onNode.zipFolderSync, onNode.unzipFileSync],
  ])('%s need no options', async ([, zipFolder, unzipFile]) => {
    const folder = scratch();
    mkdirSync(join(folder, 'in'));
    writeFileSync(join(folder, 'in/a.txt'), TEXT);
    await zipFolder(join(folder, 'in'), join(folder, 'a.zip'));
    await expectDeflated(join(folder, 'a.zip'), 'a.txt');
    await unzipFile(join(folder, 'a.zip'), join(folder, 'out'));
    expect(readFileSync(join(folder, 'out/a.txt'), 'utf8')).toBe(TEXT);
  });
});

test('a browser has the same names, less those for files', () => {
  expect(Object.keys(inBrowser).filter((name) => !(name in onNode))).toEqual([]);
  expect(
    Object.keys(onNode)
      .filter((name) => !(name in inBrowser))
      .sort(),
  ).toEqual([
    'addPath',
    'diff',
    'extractAll',
    'extractEntry',
    'file',
    'nameToPath',
    'needsRecovery',
    'overlay',
    'pathToName',
    'previewAdd',
    'previewExtract',
    'unzipFile',
    'unzipFileSync',
    'updatePath',
    'zipFolder',
    'zipFolderSync',
  ]);
});
