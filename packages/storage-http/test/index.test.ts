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
