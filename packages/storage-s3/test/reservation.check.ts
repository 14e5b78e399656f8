import { ZipWriter } from '@zipwright/core';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { unzipToPrefix } from '@zipwright/storage-s3';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { refusal } from './support/proxy.js';
import { startStore } from './support/store.js';

const content = noise(11e6);

/** A store that denies these operations, and ignores the condition of a completion. */
async function denying(denied: string[]) {
  const site = await startStore({ completesAlways: true });
  site.proxy.reset(({ operation }) =>
    denied.includes(operation) ? refusal(403, 'AccessDenied') : undefined,
  );
  async function create(): Promise<void> {
    await using writer = await ZipWriter.create(site.storage('a.zip', { partSize: 5 << 20 }), {
      replace: false,
    });
    await writer.add('a', content, { method: 'store' });
    await writer.close();
  }
  return { ...site, create };
}

test('creates a large archive without a look, and replaces none', async () => {
  const { store, create } = await denying(['head']);
  await create();
  expect(store.objects.get('a.zip').body.length).toBeGreaterThan(content.length);
  store.put('a.zip', 'old');
  await expect(create()).rejects.toMatchObject({ name: 'ZipError' });
  expect([`${store.objects.get('a.zip').body}`, store.uploads.size]).toEqual(['old', 0]);
});

test('frees the key when the completion fails, or says that it could not', async () => {
  const { store, create } = await denying(['head', 'complete']);
  await expect(create()).rejects.toThrow('access is denied');
  expect(store.objects.size).toBe(0);
  await expect((await denying(['head', 'complete', 'delete'])).create()).rejects.toThrow(
    'An empty object may be left',
  );
});

test('reserves no key for an entry that fails its check', async () => {
  const { store, proxy, under } = await denying(['head']);
  const damaged = await zipBytes({ content });
  damaged[80] ^= 1;
  await expect(unzipToPrefix(memory(damaged), under(''))).rejects.toMatchObject({ code: 'CRC_MISMATCH' });
  expect([store.objects.size, proxy.count('put')]).toEqual([0, 0]);
});
