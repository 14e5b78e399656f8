import { setTimeout as sleep } from 'node:timers/promises';
import { http } from '@zipwright/storage-http';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { serve } from './server.js';

const content = noise(2e6);
const offsets = Array.from({ length: 8 }, (_, index) => index * 200_000);

test.for([
  [1, 503],
  [2, 429],
  [1, 403],
])('reads from a server that takes %i at once and answers others with %i', async ([most, refusal]) => {
  let open = 0;
  let onRefusal: () => void;
  const refused = new Promise<void>((resolve) => (onRefusal = resolve));
  const { url } = await serve(content, ({ status, headers, body }, { index, response }) => {
    if (index === 0) return;
    if (open === most) response.writeHead(refusal).end(onRefusal);
    else {
      open++;
      // No read is answered before one has been refused.
      refused
        .then(() => sleep(10))
        .then(() => {
          open--;
          response.writeHead(status, headers).end(body);
        });
    }
    return 'handled';
  });
  const source = await http(url, { retries: 0 }).open();
  const read = await Promise.all(offsets.map((at) => source.read(at, 9)));
  expect(read.map((bytes) => [...bytes])).toEqual(offsets.map((at) => [...content.subarray(at, at + 9)]));
  await source.close();
});

test('gives up on a server that refuses a lone request too', async () => {
  const { url } = await serve(
    content,
    (answer, { index }) => index > 0 && Object.assign(answer, { status: 503 }),
  );
  const source = await http(url, { retries: 0 }).open();
  await Promise.all(offsets.map((at) => expect(source.read(at, 9)).rejects.toMatchObject({ actual: 503 })));
  await source.close();
});
