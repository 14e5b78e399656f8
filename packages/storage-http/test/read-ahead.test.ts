import { http } from '@zipwright/storage-http';
import { expect, test } from 'vitest';
import { serve } from './server.js';

const MIB = 1 << 20;

test('fetches little for scattered reads', async () => {
  const server = await serve(new Uint8Array(20 * MIB));
  const source = await http(server.url).open();
  for (let at = 0; at < 10; at++) await source.read(at * MIB, 100);
  expect(server.sent).toBeLessThan(MIB);
});

test('keeps up with sixteen streams side by side, and forgets what they have passed', async () => {
  const server = await serve(new Uint8Array(16 * 12 * MIB));
  const source = await http(server.url).open();
  const stream = async (_: unknown, index: number) => {
    for (let at = 0; at < 12; at++) await source.read((index * 12 + at) * MIB, MIB);
  };
  await Promise.all(Array.from({ length: 16 }, stream));
  expect(server.sent).toBeLessThan(source.size * 1.2);
  const requests = server.log.length;
  await source.read(0, 1);
  expect(server.log).toHaveLength(requests + 1);
});
