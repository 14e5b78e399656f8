import { createReadStream, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import * as inBrowser from '../dist/index.js';
import * as zip from '../dist/node.js';

const ARCHIVE = await zip.zipBytes({ 'a.txt': 'A'.repeat(500), 'b/c.txt': 'C' });

function saved() {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, ARCHIVE);
  return path;
}

async function served(token?: string) {
  const server = createServer((request, response) => {
    response.statusCode = request.headers.authorization === token ? 200 : 404;
    response.end(ARCHIVE);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/a.zip`;
}

const PORTABLE = {
  bytes: () => ARCHIVE,
  'a Blob': () => new Blob([ARCHIVE]),
  'a web stream': () => new Blob([ARCHIVE]).stream(),
  'a Response': () => new Response(ARCHIVE),
  'a Request': () => new Request('http://127.0.0.1/', { method: 'POST', body: ARCHIVE }),
  'a blob: URL': () => URL.createObjectURL(new Blob([ARCHIVE])),
  'a URL': () => served(),
  'a storage': () => zip.memory(ARCHIVE),
};
const ON_NODE = {
  ...PORTABLE,
  'a path': saved,
  'a file: URL': () => pathToFileURL(saved()),
  'a Node stream': () => createReadStream(saved()),
  async 'a file handle'() {
    const handle = await open(saved());
    onTestFinished(() => handle.close());
    return handle;
  },
};

describe.for([
  ['Node', zip, ON_NODE],
  ['a browser', inBrowser, PORTABLE],
])('on %s', ([, api, sources]) => {
  test.for(Object.entries(sources))('every call takes %s', async ([, make]) => {
    await using reader = await api.openZip(await make());
    expect(await reader.text('b/c.txt')).toBe('C');
    expect(Object.keys(await api.unzipBytes(await make(), { exclude: 'a.*' }))).toEqual(['b/c.txt']);
    if (!api.unzipFile) return;
    const folder = scratch();
    expect(await api.unzipFile(await make(), folder)).toMatchObject({ files: 2 });
    expect(readFileSync(join(folder, 'b/c.txt'), 'utf8')).toBe('C');
  });

  test('headers go with a URL, and an error page is not taken for an archive', async () => {
    const url = await served('secret');
    expect(await api.unzipBytes(url, { headers: { authorization: 'secret' } })).toHaveProperty(['a.txt']);
    await expect(api.unzipBytes(url)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(api.openZip(await fetch(url))).rejects.toMatchObject({ code: 'NOT_FOUND', actual: 404 });
  });
});

test('an endless body stops at the limit, and is released', async () => {
  let isCancelled = false;
  const body = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(1000)),
    cancel() {
      isCancelled = true;
    },
  });
  await expect(zip.unzipBytes(new Response(body), { limits: { readSize: 1e5 } })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  expect(isCancelled).toBe(true);
});

test('a stream gives one entry by name, and then says how to get more', async () => {
  const reader = await zip.openZip(new Response(ARCHIVE));
  await reader.text('a.txt');
  await expect(reader.text('b/c.txt')).rejects.toThrow(/Blob/);
  await expect((await zip.openZip(new Response(ARCHIVE))).text('z')).rejects.toMatchObject({
    code: 'ENTRY_NOT_FOUND',
  });
});

test("an archive's folder is made, but not for a source that is missing", async () => {
  const folder = scratch();
  await zip.unzipFile(ARCHIVE, join(folder, 'in'));
  await zip.zipFolder(join(folder, 'in'), join(folder, 'out/deep/a.zip'));
  expect(readdirSync(join(folder, 'out/deep'))).toEqual(['a.zip']);
  await expect(zip.zipFolder(join(folder, 'no'), join(folder, 'no/a.zip'))).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
  await (await zip.editZip(join(folder, 'unused/a.zip'))).close();
  expect(readdirSync(folder).sort()).toEqual(['in', 'out']);
});

test('salvage and predictSize have the plug-ins', async () => {
  const { reader } = await zip.salvage(ARCHIVE.subarray(0, -30));
  expect(await reader.text('a.txt')).toHaveLength(500);
  const options = { level: 0, password: 'p', duplicateNames: 'number' };
  const { size } = await zip.predictSize(
    [
      { name: 'a', input: 'x' },
      { name: 'a', input: 'y' },
    ],
    options,
  );
  expect(
    (
      await zip.zipBytes(
        [
          ['a', 'x'],
          ['a', 'y'],
        ],
        options,
      )
    ).length,
  ).toBe(size);
});

test('no folder is made behind a link that leads nowhere', async () => {
  const folder = scratch();
  symlinkSync('usb/backup/a.zip', join(folder, 'a.zip'));
  await expect(zip.createZip(join(folder, 'a.zip'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(readdirSync(folder)).toEqual(['a.zip']);
});

test('a link that is skipped leaves the file in its place, from a stream too', async () => {
  const bytes = await zip.zipBytes({ link: ['target', { type: 'symlink' }], plain: 'new' });
  const folder = scratch();
  for (const name of ['link', 'plain']) writeFileSync(join(folder, name), 'old');
  await zip.unzipFile(new Response(bytes), folder, { symlinks: 'skip', existing: 'overwrite' });
  expect(
    readdirSync(folder)
      .sort()
      .map((name) => readFileSync(join(folder, name), 'utf8')),
  ).toEqual(['old', 'new']);
});

test('an extraction can lower its limits', async () => {
  for (const source of [ARCHIVE, new Response(ARCHIVE)]) {
    const extracting = zip.extractAll(await zip.openZip(source, { codecs: null }), scratch(), {
      limits: { totalSize: 100 },
    });
    await expect(extracting).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  }
});

test('an abort while a stream is opened is never taken for its end', async () => {
  const bytes = await zip.zipBytes({ a: 'A' });
  for (let ticks = 0; ticks < 30; ticks++) {
    const stop = new AbortController();
    const opening = zip.openZip(new PassThrough().end(bytes), { signal: stop.signal });
    for (let tick = 0; tick < ticks; tick++) await undefined;
    stop.abort('stop');
    await expect(opening.then((reader) => reader.text('a'))).rejects.toBe('stop');
  }
});

test("an abort of the reader's signal fails an extraction, in its last batch too", async () => {
  const stop = new AbortController();
  const reader = await zip.openZip(await zip.zipBytes({ a: 'A', b: 'B' }), { signal: stop.signal });
  await expect(zip.extractAll(reader, scratch(), { onProgress: () => stop.abort('stop') })).rejects.toBe(
    'stop',
  );
});

test('the synchronous calls all take a path, bytes or a storage', () => {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, ARCHIVE);
  for (const source of [path, ARCHIVE, zip.file(path)]) {
    expect(Object.keys(zip.unzipBytesSync(source))).toEqual(['a.txt', 'b/c.txt']);
    expect(zip.unzipFileSync(source, scratch())).toMatchObject({ files: 2 });
  }
});

test('an overlay reads a patch whose manifest is deflated', async () => {
  const folder = scratch();
  const manifest = `{${' '.repeat(999)}"version": 1}`;
  await zip.unzipFile(
    await zip.zipBytes({
      'patches/1.zip': await zip.zipBytes({ '.zipwright-overlay.json': manifest, new: 'N' }),
    }),
    folder,
  );
  expect(await zip.unzipBytes(zip.overlay(zip.memory(ARCHIVE), folder))).toHaveProperty('new');
});

test('a Request without the member body, as in Firefox, gives its content', async () => {
  const request = () =>
    Object.defineProperty(new Request('http://127.0.0.1/', { method: 'POST', body: ARCHIVE }), 'body', {
      value: undefined,
    });
  expect(await zip.unzipBytes(request())).toHaveProperty(['a.txt']);
  expect(await zip.unzipBytes(await zip.zipBytes({ a: request() }))).toEqual({ a: ARCHIVE });
});

test.for([9, 3e6])('a File of %i bytes that has gone stale is a SOURCE_CHANGED as an input', async (size) => {
  const stale = () => Promise.reject(new DOMException('The operation was aborted.', 'AbortError'));
  const file = Object.assign(new File([new Uint8Array(size)], 'f'), {
    slice: () => ({ arrayBuffer: stale }),
  });
  await expect(zip.zipBytes({ file })).rejects.toMatchObject({ code: 'SOURCE_CHANGED', entry: 'file' });
});
