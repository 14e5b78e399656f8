// The rules of stores other than Ceph, which a small store imitates.
import { copyEntry, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { noise, sha256 } from '../../../test/support/data.js';
import { startStore } from './support/store.js';

const MIB = 1 << 20;
const large = noise(40 * MIB);
const files = { first: large.subarray(0, 7e6), gone: noise(9), last: large.subarray(7e6) };
const archive = await zipBytes(files);
const digests = (entries: object) => Object.entries(entries).map(([name, bytes]) => [name, sha256(bytes)]);

describe('a store that demands equal parts', () => {
  test.for([
    { strategy: 'rewrite', partSize: undefined, completions: [2, 1] },
    { strategy: 'in-place', partSize: undefined, completions: [1, 1] },
    { strategy: 'rewrite', partSize: 5 * MIB, completions: [1, 1] },
  ] as const)(
    'takes edits by $strategy with a partSize of $partSize',
    async ({ strategy, partSize, completions }) => {
      const { store, proxy, storage } = await startStore({ equalParts: true });
      store.put('a.zip', archive);
      await using editor = await ZipEditor.open(storage('a.zip', { partSize }), { strategy });
      await editor.remove('gone');
      await editor.commit();
      expect(proxy.count('complete')).toBe(completions[0]);
      expect(proxy.count('copy')).toBeGreaterThan(0);
      proxy.reset();
      await editor.add('note', files.gone);
      await editor.commit();
      expect(proxy.count('complete')).toBe(completions[1]);
      const expected = { first: files.first, last: files.last, note: files.gone };
      expect(digests(await unzipBytes(store.objects.get('a.zip').body))).toEqual(digests(expected));
      expect(store.uploads.size).toBe(0);
    },
  );

  test('names the way out when the new bytes are too many to send again, and takes the next try', async () => {
    const { store, storage } = await startStore({ equalParts: true });
    store.put('a.zip', archive);
    await using editor = await ZipEditor.open(storage());
    await editor.add('more', large);
    await expect(editor.commit()).rejects.toThrow('partSize');
    expect(store.objects.get('a.zip').body.equals(archive)).toBe(true);
    await editor.commit();
    expect(sha256(await editor.bytes('more'))).toBe(sha256(large));
    expect(store.uploads.size).toBe(0);
  });
});

test.for([1, 6])(
  'sends parts of the size asked for, %i at once, and accepts their charges',
  async (concurrency) => {
    const { store, proxy, storage } = await startStore();
    const { promise: full, resolve } = signal();
    proxy.reset(async ({ operation, nth }) => {
      if (operation === 'part' && nth === concurrency) resolve();
      if (operation === 'part') await full;
    });
    const writer = await ZipWriter.create(
      storage('a.zip', { partSize: 5 * MIB, concurrency, requesterPays: true }),
    );
    await writer.add('large', large);
    await writer.close();
    expect(store.partSizes.slice(0, -1)).toEqual(Array(8).fill(5 * MIB));
    expect(proxy.mostOpen).toBe(concurrency);
    expect(proxy.calls.filter(({ headers }) => !headers['x-amz-request-payer'])).toEqual([]);
  },
);

function signal() {
  let resolve: () => void;
  const promise = new Promise<void>((done) => (resolve = done));
  return { promise, resolve };
}

test('copies from the version that was opened, and accepts the charges of its bucket', async () => {
  const { store, proxy, storage } = await startStore({ keepsVersions: true });
  const { version: versionId } = store.put('a.zip', archive);
  store.put('a.zip', 'another');
  await using reader = await ZipReader.open(storage('a.zip', { versionId, requesterPays: true }));
  const writer = await ZipWriter.create(storage('b.zip'));
  await copyEntry(writer, reader, 'last');
  await writer.close();
  expect(digests(await unzipBytes(store.objects.get('b.zip').body))).toEqual(digests({ last: files.last }));
  const copies = proxy.calls.filter(({ operation }) => operation === 'copy');
  expect(copies.map(({ headers }) => headers['x-amz-request-payer'])).toEqual(['requester']);
});

describe('a store whose tags are opaque', () => {
  test.for<[string, boolean, object]>([
    [
      'is not blamed on a rival',
      false,
      { code: 'IO_ERROR', message: expect.stringContaining('may have landed') },
    ],
    ['still loses to a rival', true, { code: 'CONFLICT' }],
  ])('a commit whose reply is lost %s', async ([, hasRival, expected]) => {
    const { store, proxy, storage } = await startStore({ opaqueTags: true });
    store.put('a.zip', archive);
    await using editor = await ZipEditor.open(storage());
    await editor.add('first note', 'N');
    await editor.commit();
    proxy.reset(async ({ operation, forward, response }) => {
      if (operation !== 'complete') return;
      if (hasRival) store.put('a.zip', archive);
      else await forward();
      response.destroy();
      return 'handled';
    });
    await editor.add('note', 'N');
    await expect(editor.commit()).rejects.toMatchObject(expected);
    expect('note' in (await unzipBytes(store.objects.get('a.zip').body))).toBe(!hasRival);
  });
});
