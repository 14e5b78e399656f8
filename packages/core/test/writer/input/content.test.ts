import { deflate } from '@zipwright/codec-deflate';
import { cacheRanges, zipStream } from '@zipwright/core';
import { unzipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { noise, sha256 } from '../../../../../test/support/data.js';

test.for([
  { size: 3e6, most: 1 },
  { size: 9e6, most: 10 },
])('fetches a remote input of $size incompressible bytes once, and closes it', async ({ size, most }) => {
  const content = noise(size);
  const cost = { requests: 0, bytes: 0, closed: 0 };
  const read = async (at: number, length: number) => {
    cost.requests++;
    cost.bytes += length;
    return content.subarray(at, at + length);
  };
  const input = { open: async () => cacheRanges({ size, read, close: async () => void cost.closed++ }) };
  const options = { codecs: [deflate()] };
  const archive = await new Response(
    zipStream((writer) => writer.add('photo', input), options),
  ).arrayBuffer();
  expect(sha256((await unzipBytes(new Uint8Array(archive), options)).photo)).toBe(sha256(content));
  expect(cost).toMatchObject({ bytes: size, closed: 1 });
  expect(cost.requests).toBeLessThanOrEqual(most);
});
