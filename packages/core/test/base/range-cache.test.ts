import { cacheRanges, type Source } from '@zipwright/core';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { noise } from '../../../../test/support/data.js';

const MIB = 1 << 20;

const blank = new Uint8Array(4 * MIB);

// What the cache keeps depends on the clock.
beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

/** With `repeats`, every read gets the start of `content`. */
function costly(content: Uint8Array, size = content.length, repeats = false) {
  const cost = { requests: 0, bytes: 0, mostAtOnce: 0 };
  let running = 0;
  const read = async (at: number, length: number) => {
    cost.requests++;
    cost.bytes += length;
    cost.mostAtOnce = Math.max(cost.mostAtOnce, ++running);
    await new Promise(setImmediate);
    running--;
    return repeats ? content.subarray(0, length) : content.subarray(at, at + length);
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

test.for([64, 5])('answers scattered reads with short requests, %i at a time', async (concurrency) => {
  const { cost, source } = costly(blank, 200 * MIB, true);
  const cached = cacheRanges(source, undefined, concurrency === 64 ? undefined : concurrency);
  const reads = Array.from({ length: 2000 }, (_, index) =>
    cached.read(((index * 1999) % 5000) * 40_000, 2500),
  );
  expect((await Promise.all(reads)).every(({ length }) => length === 2500)).toBe(true);
  expect(cost.mostAtOnce).toBe(concurrency);
  expect(cost.bytes).toBeLessThan(10e6);
});

/** Reads as core does: the header, and then chunks, of which the next is asked for early. */
async function readEntry(source: Source, start: number, size: number): Promise<void> {
  await source.read(start, 1060);
  let previous: unknown;
  for (let at = start + 60; at < start + size; at += MIB) {
    const next = source.read(at, Math.min(MIB, start + size - at));
    await previous;
    previous = next;
  }
  await previous;
}

test.for([
  { count: 1, readers: 1 },
  { count: 80, readers: 3 },
  { count: 80, readers: 16 },
  { count: 80, readers: 80 },
  { count: 16, readers: 16 },
  { count: 2400, readers: 32 },
])(
  'fetches $count entries once, in many requests at a time, for $readers readers',
  async ({ count, readers }) => {
    const { cost, source } = costly(blank, 240e6, true);
    const cached = cacheRanges(source);
    const indexes = Array(count).keys();
    const reader = async () => {
      for (const index of indexes) await readEntry(cached, (index * 240e6) / count, 240e6 / count);
    };
    await Promise.all(Array.from({ length: readers }, reader));
    expect(cost.bytes).toBeLessThan(1.05 * 240e6);
    expect(cost.mostAtOnce).toBeGreaterThanOrEqual(8);
    expect(cost.requests).toBeLessThanOrEqual(readers < 4 ? 100 : 320);
    // What has been passed is forgotten.
    const { requests } = cost;
    await cached.read(2 * MIB, 1);
    expect(cost.requests).toBe(requests + 1);
  },
);

test('fetches ahead again after a reader has stopped, and keeps what a slow one will need', async () => {
  const { cost, source } = costly(blank, 400 * MIB, true);
  const cached = cacheRanges(source);
  await readEntry(cached, 0, 50 * MIB);
  Object.assign(cost, { requests: 0, bytes: 0 });
  for (let at = 200 * MIB; at < 400 * MIB; at += MIB) {
    vi.advanceTimersByTime(5000);
    await cached.read(at, MIB);
  }
  expect(cost.bytes).toBe(200 * MIB);
  expect(cost.requests).toBeLessThan(100);
});

test('gives a short result, not zeros, when the data ends early', async () => {
  const cached = cacheRanges(costly(noise(1000), MIB).source);
  expect(await cached.read(900, 200_000)).toEqual(noise(1000).subarray(900));
  expect(await cached.read(2000, 10)).toHaveLength(0);
});
