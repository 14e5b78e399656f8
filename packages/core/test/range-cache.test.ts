import { cacheRanges } from '@zipwright/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';

const MIB = 1 << 20;

function costly(content: Uint8Array, size = content.length) {
  const cost = { requests: 0, bytes: 0, mostAtOnce: 0 };
  let running = 0;
  const read = async (at: number, length: number) => {
    cost.requests++;
    cost.bytes += length;
    cost.mostAtOnce = Math.max(cost.mostAtOnce, ++running);
    await Promise.resolve();
    running--;
    return content.subarray(at, at + length);
  };
  return { cost, source: { size, read, close: async () => {} } };
}

test('gives the right bytes for any overlapping reads, and fetches none twice', async () => {
  const content = noise(MIB);
  const reads = fc.array(fc.tuple(fc.nat(MIB), fc.nat(200_000)), { maxLength: 24 });
  const property = fc.asyncProperty(reads, fc.nat(200_000), async (ranges, known) => {
    const { cost, source } = costly(content);
    const cached = cacheRanges(source, content.subarray(MIB - known));
    const results = await Promise.all(ranges.map(([at, length]) => cached.read(at, length)));
    for (const [index, [at, length]] of ranges.entries()) {
      expect(Buffer.compare(results[index], content.subarray(at, at + length))).toBe(0);
    }
    expect(cost.bytes).toBeLessThanOrEqual(MIB - known);
  });
  await fc.assert(property, { seed: 206, numRuns: 100 });
});

test('merges small reads that go backwards', async () => {
  const { cost, source } = costly(new Uint8Array(MIB));
  const cached = cacheRanges(source);
  for (let at = MIB - 100; at >= 0; at -= 100) await cached.read(at, 100);
  expect(cost.requests).toBeLessThanOrEqual(6);
});

test('answers thousands of scattered reads at once with sixteen requests at a time', async () => {
  const { cost, source } = costly(new Uint8Array(200 * MIB));
  const cached = cacheRanges(source);
  const reads = Array.from({ length: 5000 }, (_, index) => cached.read(((index * 1999) % 5000) * 40_000, 10));
  expect((await Promise.all(reads)).every(({ length }) => length === 10)).toBe(true);
  expect(cost.mostAtOnce).toBe(16);
});

test('keeps up with sixteen streams side by side, and forgets what they have passed', async () => {
  const { cost, source } = costly(new Uint8Array(16 * 12 * MIB));
  const cached = cacheRanges(source);
  const stream = async (_: unknown, index: number) => {
    for (let at = 0; at < 12; at++) await cached.read((index * 12 + at) * MIB, MIB);
  };
  await Promise.all(Array.from({ length: 16 }, stream));
  // Each stream fetches 1, 2, 4, 4 and 4 MiB, of which the last runs past its end.
  expect(cost.requests).toBe(16 * 5);
  const { requests } = cost;
  await cached.read(0, 1);
  expect(cost.requests).toBe(requests + 1);
});

test('gives a short result, not zeros, when the data ends early', async () => {
  const cached = cacheRanges(costly(noise(1000), MIB).source);
  expect(await cached.read(900, 200_000)).toEqual(noise(1000).subarray(900));
  expect(await cached.read(2000, 10)).toHaveLength(0);
});
