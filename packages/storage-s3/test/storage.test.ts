import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { zipBytes } from '@zipwright/storage-memory';
import { expect, test, vi } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { refusal } from './support/proxy.js';
import { startStore } from './support/store.js';

const content = noise(300_000);

test('reads the version that it is told to, or none', async () => {
  const { store, storage } = await startStore({ keepsVersions: true });
  const { version: versionId, tag: etag } = store.put('a.zip', await zipBytes({ content }));
  await (await storage('a.zip', { etag: etag.slice(1, -1) }).open()).close();
  store.put('a.zip', await zipBytes({ other: 'x' }));
  await using reader = await ZipReader.open(storage('a.zip', { versionId }));
  expect(Buffer.compare(await reader.bytes('content'), content)).toBe(0);
  await expect(storage('a.zip', { etag }).open()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  await expect(ZipWriter.create(storage('a.zip', { versionId }))).rejects.toMatchObject({
    code: 'READ_ONLY',
  });
});

test('accepts the charges in every request', async () => {
  const { store, proxy, storage } = await startStore();
  store.put('a.zip', await zipBytes({ content }));
  await using editor = await ZipEditor.open(storage('a.zip', { requesterPays: true }));
  await editor.add('note', 'N');
  await editor.commit();
  expect(new Set(proxy.calls.map(({ headers }) => headers['x-amz-request-payer']))).toEqual(
    new Set(['requester']),
  );
});

test.for<[number, string]>([
  [400, 'ExpiredToken'],
  [403, 'InvalidAccessKeyId'],
  [403, 'ExpiredRequest'],
  [403, 'AccessDenied'],
  [401, 'Unauthorized'],
])('names credentials that have ended (%i %s), and tries no further', async ([status, name]) => {
  const { store, proxy, storage } = await startStore();
  store.put('a.zip', content);
  const source = await storage().open();
  proxy.reset(() => refusal(status, name));
  await expect(source.read(0, 9)).rejects.toMatchObject({
    code: 'IO_ERROR',
    message: expect.stringContaining('credentials have expired'),
    actual: status,
    cause: { name, code: 'EKEYEXPIRED' },
  });
  expect(proxy.calls).toHaveLength(1);
});

test('prints nothing when requests must wait for a socket', async () => {
  const requestHandler = {
    httpAgent: { maxSockets: 2 },
    httpsAgent: { maxSockets: 2 },
    socketAcquisitionWarningTimeout: 1,
  };
  const { store, storage } = await startStore({}, { requestHandler });
  const warn = vi.spyOn(console, 'warn');
  store.put('a.zip', 'content');
  await storage().open();
  await Promise.all(Array.from({ length: 20 }, () => storage().open()));
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
});
