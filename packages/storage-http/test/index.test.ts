import { validate, ZipReader } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { http } from '@zipwright/storage-http';
import { zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { serve } from './server.js';

test('a link that expires ends a validation and an extraction, and no entry is blamed', async () => {
  const archive = await zipBytes({ a: noise(200_000), b: noise(200_000) });
  const { url } = await serve(
    archive,
    (answer, { index }) => index > 0 && Object.assign(answer, { status: 403 }),
  );
  await using reader = await ZipReader.open(http(url));
  await expect(validate(reader).next()).rejects.toThrow('expired');
  await expect(extractAll(reader, scratch(), { onError: () => expect.unreachable() })).rejects.toThrow(
    'expired',
  );
});

const MIB = 1 << 20;

test('fetches little for scattered reads', async () => {
  const server = await serve(new Uint8Array(20 * MIB));
  const source = await http(server.url).open();
  for (let at = 0; at < 10; at++) await source.read(at * MIB, 100);
  expect(server.sent).toBeLessThan(MIB);
});
