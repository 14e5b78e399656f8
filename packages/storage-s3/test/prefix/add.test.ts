import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { ZipEditor, ZipReader } from '@zipwright/core';
import { previewAdd } from '@zipwright/storage-fs';
import { memory, unzipBytes } from '@zipwright/storage-memory';
import { addPrefix, type ZipPrefixOptions, zipPrefix } from '@zipwright/storage-s3';
import { expect, test, vi } from 'vitest';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { refusal } from '../support/proxy.js';
import { MODIFIED, startStore } from '../support/store.js';

const codecs = [deflate()];

async function bucketWith(keys: string[]) {
  const site = await startStore({ keysPerPage: 3 });
  for (const key of keys) site.store.put(key, key.endsWith('/') ? '' : key);
  const zip = async (options: ZipPrefixOptions = {}, prefix = 'in') => {
    const archive = memory();
    await zipPrefix(site.under(prefix), archive, options);
    await using reader = await ZipReader.open(archive);
    return [...reader.entries()].map(({ name }) => name);
  };
  return { ...site, zip };
}

test('zips the objects under a prefix but the archive itself, with one request for each 4 MiB', async () => {
  const { store, proxy, storage, under } = await bucketWith([
    'in/',
    'in/a +%é',
    'in/empty/',
    'in/z.zip',
    'inner',
  ]);
  const large = noise(9e6);
  store.put('in/large', large);
  store.put('in/nothing', '');
  const progress = [];
  await zipPrefix(under('in'), storage('in/z.zip'), { codecs, onProgress: (now) => progress.push(now) });
  expect(proxy.count('get')).toBe(1 + 3);
  await using reader = await ZipReader.open(memory(store.objects.get('in/z.zip').body), { codecs });
  expect([...reader.entries()].map(({ name }) => name)).toEqual(['a +%é', 'empty/', 'large', 'nothing']);
  expect(sha256(await reader.bytes('large'))).toBe(sha256(large));
  expect(await reader.text('a +%é')).toBe('in/a +%é');
  expect(reader.find('large').mtime).toEqual(MODIFIED);
  expect(progress.at(-1)).toMatchObject({ bytes: 9e6 + 9, totalBytes: 9e6 + 9, entries: 4, totalEntries: 4 });
});

test('stores a large object when there is no codec', async () => {
  const { store, under } = await bucketWith(['in/z']);
  const large = noise(5e6);
  store.put('in/large', large);
  const chunks = [];
  await zipPrefix(under('in'), new WritableStream({ write: (chunk) => void chunks.push(chunk) }));
  expect(sha256((await unzipBytes(Buffer.concat(chunks))).large)).toBe(sha256(large));
});

test('chooses and names as for a folder', async () => {
  const { zip } = await bucketWith(['in/a.JPG', 'in/b.txt', 'in/raw/c.jpg', 'in/raw/d.txt']);
  expect(await zip({ exclude: '*.+(txt|jpg)' })).toEqual(['a.JPG']);
  expect(await zip({ include: '*.jpg' })).toEqual(['raw/c.jpg']);
  expect(await zip({ include: '*.jpg', ignoreCase: true, exclude: 'raw' })).toEqual(['a.JPG']);
  expect(await zip({ include: 'in/raw/*.txt', namePrefix: 'x' })).toEqual(['x/raw/d.txt']);
  expect(await zip({ filter: (name, { size }) => size < 9 && name !== 'b.txt' })).toEqual(['a.JPG']);
});

test('takes one key without a listing', async () => {
  const { proxy, zip } = await bucketWith(['in/a', 'in/a/b', 'in/ab']);
  expect([await zip({ key: 'in/a' }), proxy.operations()]).toEqual([['a'], ['head', 'get']]);
  await expect(zip({ key: 'in/b' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  for (const options of [{ key: 'a' }, { key: 'in/a', endAt: 'in/b' }])
    await expect(zip(options)).rejects.toThrow(TypeError);
});

test('writes seekable entries, of whole objects and of streamed ones', async () => {
  const { store, storage, under } = await bucketWith([]);
  const text = prose(4.3e6);
  const files = { streamed: text, whole: text.subarray(0, 1.5e6) };
  for (const [name, content] of Object.entries(files)) store.put(`in/${name}`, content);
  await zipPrefix(under('in'), storage(), { codecs, level: 1, seekable: 1 << 16 });
  const onWarning = () => expect.unreachable();
  await using reader = await ZipReader.open(storage(), { codecs, onWarning });
  for (const [name, content] of Object.entries(files)) {
    expect(store.objects.get('a.zip').body.includes(`.${name}.sozip.idx`)).toBe(true);
    const start = content.length - 100;
    expect(await reader.bytes(name, { start })).toEqual(content.slice(start));
  }
});

test('gives each key to one share, in the order of its bytes', async () => {
  const keys = ['in/a', 'in/a/b', 'in/\uff5e', 'in/😀'];
  const { zip } = await bucketWith(keys);
  for (const cut of keys.slice(0, -1)) {
    const shares = [...(await zip({ endAt: cut })), ...(await zip({ startAfter: cut }))];
    expect(shares).toEqual(keys.map((key) => key.slice(3)));
  }
});

test.for(['in//a', 'in/a/../b', 'in/../a', 'in/a\\b', 'in/c:/a'])(
  'refuses the key %s, or leaves it out',
  async (key) => {
    const { zip } = await bucketWith([key, 'in/good']);
    await expect(zip()).rejects.toMatchObject({ code: 'UNSAFE_NAME' });
    const told = [];
    expect(await zip({ onError: (_, which) => told.push(which) })).toEqual(['good']);
    expect(told).toEqual([key]);
  },
);

test.for<[string, string, (call) => unknown]>([
  ['is empty', 'NOT_FOUND', ({ store }) => store.objects.delete('in/a')],
  [
    'cannot be read',
    'IO_ERROR',
    ({ proxy }) =>
      proxy.reset(({ operation }) => (operation === 'get' ? refusal(403, 'AccessDenied') : undefined)),
  ],
  [
    'changes',
    'SOURCE_CHANGED',
    ({ store, proxy }) =>
      proxy.reset(({ operation }) => void (operation === 'get' && store.put('in/a', 'new!'))),
  ],
])('keeps the old archive when the prefix %s, even with onError', async ([, code, spoil]) => {
  const site = await bucketWith(['in/a', 'a.zip']);
  spoil(site);
  await expect(zipPrefix(site.under('in/'), site.storage(), { onError() {} })).rejects.toMatchObject({
    code,
  });
  expect(`${site.store.objects.get('a.zip').body}`).toBe('a.zip');
});

test('does not take a page for the whole listing', async () => {
  const { proxy, zip } = await bucketWith(['in/a', 'in/b', 'in/c', 'in/d']);
  proxy.reset(async ({ forward }) => {
    const { body } = await forward();
    return { status: 200, headers: {}, body: Buffer.from(`${body}`.replace(/<Next.*Token>/, '')) };
  });
  await expect(zip()).rejects.toThrow('no next page');
});

test('stops at expired credentials, and tells of no object', async () => {
  const { proxy, zip } = await bucketWith(['in/a', 'in/b']);
  proxy.reset(({ url }) => (url.includes('in/b?') ? refusal(400, 'ExpiredToken') : undefined));
  await expect(zip({ onError: () => expect.unreachable() })).rejects.toThrow('credentials have expired');
});

test('adds to an editor, which fetches at its commit, and as few at once as asked', async () => {
  const { proxy, under } = await bucketWith(['in/a', 'in/b', 'in/c', 'in/d', 'in/e']);
  const archive = memory();
  await using editor = await ZipEditor.open(archive);
  await editor.add('a', 'old');
  await addPrefix(editor, under('in/', { concurrency: 2 }));
  expect(proxy.count('get')).toBe(0);
  await editor.commit();
  expect(proxy.mostOpen).toBeLessThanOrEqual(2);
  const contents = Object.values(await unzipBytes(archive.bytes())).map((bytes) => `${Buffer.from(bytes)}`);
  expect(contents).toEqual(['in/a', 'in/b', 'in/c', 'in/d', 'in/e']);
});

test('chooses and warns as for the same tree on disk', async () => {
  const keys = ['[id]/a', 'd/b', 'i.html', 'logs/x/y', 'tmp/j'].map((name) => `tmp/site/${name}`);
  const { zip } = await bucketWith(keys);
  const cwd = scratch();
  for (const key of keys) {
    mkdirSync(dirname(join(cwd, key)), { recursive: true });
    writeFileSync(join(cwd, key), '');
  }
  const globs = [
    'tmp',
    'site',
    'tmp/',
    'tmp/*',
    'tmp/site',
    'tmp/site/d',
    './d',
    '/logs/*',
    '**/x',
    '[id]',
    '[cd]',
    'no',
  ];
  for (const options of globs.flatMap((glob) => [{ include: glob }, { exclude: glob }])) {
    const told = [[], []];
    const [here, there] = told.map((list) => ({
      ...options,
      onWarning: ({ message }) => list.push(message),
    }));
    const onDisk = await previewAdd('tmp/site', { ...here, cwd, root: 'tmp/site', folderEntries: false });
    const names = await zip(there, 'tmp/site');
    expect([options, names, told[1]]).toEqual([options, onDisk.map(({ name }) => name), told[0]]);
  }
});

test('warns of an unknown option, and takes a share past the last key', async () => {
  const { zip } = await bucketWith(['in/a']);
  const onWarning = vi.fn();
  expect(await zip({ startAfter: 'in/z', exlude: 'a', onWarning } as ZipPrefixOptions)).toEqual([]);
  expect(onWarning.mock.calls).toMatchObject([[{ code: 'UNKNOWN_OPTION' }]]);
  await expect(zip({ startAfter: 'no/z' }, 'no')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('follows mtime, mode and entryOptions', async () => {
  const { under } = await bucketWith(['in/a', 'in/b']);
  const archive = memory();
  const mtime = new Date(15e11);
  await zipPrefix(under('in'), archive, {
    mtime,
    mode: 0o600,
    entryOptions: { b: { name: 'c', mode: 0o755 } },
  });
  await using reader = await ZipReader.open(archive);
  expect([...reader.entries()].map((entry) => [entry.name, entry.mode & 0o777, entry.mtime])).toEqual([
    ['a', 0o600, mtime],
    ['c', 0o755, mtime],
  ]);
});

test.for(['in/a', 'in/large'])(
  'cancels its downloads with a commit that waits for %s, and starts afresh',
  async (key) => {
    const { store, proxy, under } = await bucketWith(['in/a', 'in/z']);
    const large = store.put('in/large', Buffer.alloc(5e6, 'large')).body;
    const archive = memory();
    await using editor = await ZipEditor.open(archive, { codecs });
    await addPrefix(editor, under('in'));
    const controller = new AbortController();
    const stalled = new Set<boolean>();
    proxy.reset(({ url }) => {
      if (!url.includes(`${key}?`) && !url.includes('in/z?')) return;
      if (stalled.add(url.includes('in/z?')).size === 2) controller.abort();
      return 'handled';
    });
    await expect(editor.commit({ signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
    await vi.waitFor(() => expect(proxy.open).toBe(0), 30_000);
    proxy.reset(() => refusal(403, 'AccessDenied'));
    await expect(editor.commit()).rejects.toMatchObject({ code: 'IO_ERROR' });
    proxy.reset();
    await editor.commit();
    await using reader = await ZipReader.open(archive, { codecs });
    expect([await reader.text('z'), sha256(await reader.bytes('large'))]).toEqual(['in/z', sha256(large)]);
  },
);

test('leaves out a large stored object that is denied, but fails once all access is lost', async () => {
  const { store, proxy, zip } = await bucketWith(['in/a', 'in/z']);
  store.put('in/large', noise(9e6));
  proxy.reset(({ url }) => (url.includes('in/large?') ? refusal(403, 'AccessDenied') : undefined));
  expect(await zip({ onError() {} })).toEqual(['a', 'z']);
  let gets = 0;
  proxy.reset(({ operation, url }) =>
    operation === 'get' && (!url.includes('in/a?') || gets++) ? refusal(403, 'AccessDenied') : undefined,
  );
  await expect(zip({ onError() {} })).rejects.toMatchObject({ cause: { code: 'EKEYEXPIRED' } });
});
