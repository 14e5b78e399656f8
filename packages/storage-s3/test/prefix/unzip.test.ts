import { ZipReader, ZipWriter } from '@zipwright/core';
import { nameToPath } from '@zipwright/storage-fs';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { previewUnzipToPrefix, type UnzipToPrefixOptions, unzipToPrefix } from '@zipwright/storage-s3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { refusal } from '../support/proxy.js';
import { startStore } from '../support/store.js';

async function unzipping(files: Record<string, string | Uint8Array> | Uint8Array) {
  const site = await startStore();
  const archive = memory(ArrayBuffer.isView(files) ? files : await zipBytes(files as never));
  const unzip = (options: UnzipToPrefixOptions = {}, more = {}) =>
    unzipToPrefix(archive, site.under('out', more), options);
  const preview = (options: UnzipToPrefixOptions = {}) =>
    previewUnzipToPrefix(archive, site.under('out'), options);
  const stored = () => Object.fromEntries([...site.store.objects].map(([key, { body }]) => [key, `${body}`]));
  return { ...site, unzip, preview, stored };
}

test('makes an object of each file and empty folder, and skips links', async () => {
  const archive = memory();
  const writer = await ZipWriter.create(archive);
  for (const name of ['docs/', 'empty/']) writer.add(name);
  writer.add('docs/a é.txt', 'A');
  writer.add('nothing', '');
  writer.add('link', 'nothing', { type: 'symlink' });
  await writer.close();
  const { store, unzip, stored } = await unzipping(archive.bytes());
  const seen = [];
  const result = await unzip({
    contentType: ({ name }) => (name.endsWith('.txt') ? 'text/plain' : undefined),
    onWarning: ({ code }) => seen.push(code),
    onProgress: (progress) => seen.push(progress),
  });
  expect(result).toEqual({ files: 2, folders: 2, skipped: 0, bytes: 1 });
  expect(stored()).toEqual({ 'out/docs/a é.txt': 'A', 'out/empty/': '', 'out/nothing': '' });
  const types = ['docs/a é.txt', 'nothing'].map(
    (name) => store.objects.get(`out/${name}`).headers['content-type'],
  );
  expect(types).toEqual(['text/plain', 'application/octet-stream']);
  expect([seen[0], seen.at(-1)]).toMatchObject([
    'SKIPPED',
    { bytes: 1, totalBytes: 1, entries: 3, totalEntries: 3 },
  ]);
  await unzip({ filter: 'link', symlinks: 'text' });
  expect(stored()['out/link']).toBe('nothing');
});

test('places and refuses names as a folder does', async () => {
  const { preview, proxy } = await unzipping({ a: 'A' });
  proxy.reset(() => refusal(404, 'NoSuchKey'));
  const name = fc.array(fc.constantFrom('a', 'b.c', '..', '.', '', '\0'), { minLength: 1, maxLength: 4 });
  const root = fc.constantFrom('', '', '/', 'c:/');
  const placing = fc.record({
    strip: fc.nat(1),
    flatten: fc.boolean(),
    absoluteNames: fc.constantFrom('error', 'strip'),
  });
  const property = fc.asyncProperty(root, name, placing, async (start, segments, given) => {
    const options = { ...given, rename: () => start + segments.join('/') } as UnzipToPrefixOptions;
    fc.pre(!/^(c:)?\/*$/.test(options.rename('')));
    const onDisk = (async () => nameToPath('a', 'out', options)?.replace(/.*out\//s, 'out/'))();
    const inBucket = preview(options).then(([first]) => first?.key);
    const [expected, actual] = await Promise.all(
      [onDisk, inBucket].map((path) => path.catch(({ code }) => code)),
    );
    expect(actual).toBe(expected);
  });
  await fc.assert(property, { seed: 27, numRuns: 150 });
});

test.for<[string, UnzipToPrefixOptions]>([
  ['UNSAFE_NAME', { rename: (name) => name.replace('c', '../c') }],
  ['UNSAFE_NAME', { rename: (name) => name.replace('c', 'é'.repeat(600)) }],
  ['DUPLICATE_NAME', { flatten: true, existing: 'overwrite' }],
  ['LIMIT_EXCEEDED', { limits: { totalSize: 2 } }],
  ['LIMIT_EXCEEDED', { limits: { pathDepth: 1 } }],
])('fails with %s before it writes anything, and so does a preview (%#)', async ([code, options]) => {
  const { unzip, preview, proxy } = await unzipping({ a: '1', 'b/a': '2', c: '3' });
  for (const run of [unzip, preview]) await expect(run(options)).rejects.toMatchObject({ code });
  expect(proxy.calls).toEqual([]);
});

test('chooses by include, exclude and filter', async () => {
  const { unzip, stored } = await unzipping({
    'a.jpg': '',
    'b.txt': '',
    'raw/c.jpg': '',
    'x/d.jpg': '',
    'x/e.jpg': '',
  });
  await unzip({ include: '*.jpg', exclude: 'raw', filter: ({ name }) => name !== 'x/e.jpg' });
  expect(Object.keys(stored()).sort()).toEqual(['out/a.jpg', 'out/x/d.jpg']);
});

test.for([true, false])('leaves an existing object alone unless told (may look: %s)', async (mayLook) => {
  const { store, proxy, unzip, preview, stored } = await unzipping({ a: 'new' });
  store.put('out/a', 'old');
  if (!mayLook)
    proxy.reset(({ operation }) => (operation === 'head' ? refusal(403, 'AccessDenied') : undefined));
  await expect(unzip()).rejects.toMatchObject({ code: 'FILE_EXISTS', entry: 'a' });
  expect(await unzip({ existing: 'skip' })).toMatchObject({ files: 0, skipped: 1, bytes: 0 });
  if (mayLook)
    expect(await preview({ existing: async () => 'overwrite' })).toMatchObject([{ action: 'overwrite' }]);
  expect(stored()).toEqual({ 'out/a': 'old' });
  await unzip({ existing: 'overwrite' });
  expect(stored()).toEqual({ 'out/a': 'new' });
});

test.for([100, 6e6])('makes no object of an entry of %i bytes that fails its check', async (size) => {
  const damaged = await zipBytes({ bad: noise(size), good: 'G' });
  damaged[80] ^= 1;
  const { store, unzip, stored } = await unzipping(damaged);
  store.put('out/bad', 'old');
  const told = [];
  const running = unzip(
    { existing: 'overwrite', onError: (_, { name }) => told.push(name) },
    { partSize: 5 << 20 },
  );
  await expect(running).rejects.toMatchObject({ code: 'CRC_MISMATCH', actual: 1 });
  expect([told, stored(), store.uploads.size]).toEqual([['bad'], { 'out/bad': 'old', 'out/good': 'G' }, 0]);
});

test('takes no denied look for a free key where the server takes no condition', async () => {
  const { store, proxy, unzip, stored } = await unzipping({ a: 'new' });
  store.put('out/a', 'old');
  proxy.reset(({ operation, headers }) => {
    if (operation === 'head') return refusal(403, 'AccessDenied');
    return headers['if-none-match'] ? refusal(501, 'NotImplemented') : undefined;
  });
  await expect(unzip()).rejects.toThrow('may exist');
  expect(stored()).toEqual({ 'out/a': 'old' });
});

test('replaces the archive itself last, and not after a failure', async () => {
  const { store, storage, under } = await startStore();
  const bytes = await zipBytes({ 'a.zip': 'inner', b: noise(200_000), c: noise(200_000) });
  const damaged = bytes.slice();
  damaged[1000] ^= 1;
  store.put('a.zip', damaged);
  const options = { existing: 'overwrite', onError() {} } as const;
  await expect(unzipToPrefix(storage(), under(''), options)).rejects.toMatchObject({ code: 'CRC_MISMATCH' });
  expect(store.objects.get('a.zip').body.length).toBe(bytes.length);
  store.put('a.zip', bytes);
  await using reader = await ZipReader.open(storage());
  await using _other = await storage('c')
    .open()
    .then((source) => ({ [Symbol.asyncDispose]: () => source.close() }));
  expect(await unzipToPrefix(reader, under('', { concurrency: 1 }), options)).toMatchObject({ files: 3 });
  expect(`${store.objects.get('a.zip').body}`).toBe('inner');
});

test('marks the folders that no key implies', async () => {
  const { unzip, stored } = await unzipping({
    'a/': undefined,
    'a/b/': undefined,
    'a/b/x': '',
    'c/': undefined,
    d: '',
  });
  const result = await unzip({ exclude: 'x', rename: (name) => (name === 'd' ? 'c/d' : undefined) });
  expect([result.folders, stored()]).toEqual([3, { 'out/a/b/': '', 'out/c/d': '' }]);
});

test.for([
  ['a', 'a/b/c'],
  ['a/b/c', 'a'],
  ['a', 'a/'],
  ['a/', 'a'],
])('makes no file and folder of one name from %s and %s', async (names) => {
  const given = names.map((name, index) => (name.endsWith('/') ? `${index}/` : `${index}`));
  const { unzip, proxy } = await unzipping(
    Object.fromEntries(given.map((name) => [name, name[1] ? undefined : ''])),
  );
  const running = unzip({ existing: 'overwrite', rename: (name) => names[name[0]] });
  await expect(running).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  expect(proxy.calls).toEqual([]);
});

const many = Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`${index}`, 'x']));

test('stops at expired credentials, and blames no entry', async () => {
  const { proxy, unzip } = await unzipping(many);
  proxy.reset(({ operation }) => refusal(400, operation === 'put' ? 'ExpiredToken' : 'BadRequest'));
  const running = unzip({ onError: () => expect.unreachable() }, { concurrency: 3 });
  await expect(running).rejects.toThrow('credentials have expired');
  expect(proxy.count('put')).toBeLessThanOrEqual(3);
});

test('works on as many objects at once as asked, and stops at an abort', async () => {
  const { proxy, unzip } = await unzipping(many);
  const controller = new AbortController();
  proxy.reset(({ nth }) => {
    if (nth === 12) controller.abort('enough');
    return 'handled';
  });
  await expect(unzip({ signal: controller.signal }, { concurrency: 12 })).rejects.toBe('enough');
  expect(proxy.calls).toHaveLength(12);
});
