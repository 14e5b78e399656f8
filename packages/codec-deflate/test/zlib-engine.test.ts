import { setTimeout } from 'node:timers/promises';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { collect, inChunks, noise, prose } from '../../../test/support/data.js';
import { isIncompressible } from '../src/zlib/probe.js';
import { node, same, watched } from './engines.js';

const KIB = 1024;
const MIB = 1024 * KIB;
const text = prose(MIB);

function repeat(part: Uint8Array, length: number): Buffer {
  return Buffer.alloc(length, part);
}

describe('parallel blocks', () => {
  test.each([2 * MIB, 2 * MIB + 12_345])(
    '%i bytes deflate alike for any threads and chunks',
    async (length) => {
      const data = Buffer.concat([text.subarray(0, 400 * KIB), noise(MIB), text], length);
      const expected = await collect(node.compress(inChunks(data, length), { threads: 1 }));
      expect(same(inflateRawSync(expected), data)).toBe(true);
      const atSix = await collect(node.compress(inChunks(data, length), { level: 6 }));
      expect(atSix.length).toBeLessThan(deflateRawSync(data).length * 1.002);
      expect(expected.length).toBeLessThan(atSix.length * 1.02);
      for (const [threads, cut] of [
        [2, 9999],
        [7, 700_000],
        [undefined, 512 * KIB],
      ] as const) {
        expect(same(await collect(node.compress(inChunks(data, cut), { threads })), expected)).toBe(true);
      }
    },
  );

  test('matches reach into the previous block', async () => {
    const data = repeat(noise(30 * KIB), 2 * MIB);
    const output = await collect(node.compress(inChunks(data, MIB), {}));
    expect(output.length).toBeLessThan(55 * KIB);
    expect(same(inflateRawSync(output), data)).toBe(true);
  });

  test('few blocks are in flight', async () => {
    const { input, seen } = watched(Array(100).fill(text));
    for await (const _ of node.compress(input, { threads: 2 })) break;
    expect(seen).toEqual({ pulls: 3, closed: true });
  });
});

describe('probe', () => {
  const random = noise(256 * KIB);
  const records = Array.from({ length: 4096 }, (_, index) => [noise(56, index + 2), random.subarray(0, 8)]);

  test.each([16 * KIB, 20_001, 256 * KIB])('finds %i random bytes incompressible', (length) => {
    expect(isIncompressible(random.subarray(0, length), noise(32 * KIB, 2))).toBe(true);
  });

  test.each(
    Object.entries({
      'a short period': repeat(noise(4099), 256 * KIB),
      'a period of nearly the window': repeat(noise(32_001), 256 * KIB),
      'one repeat': Buffer.from(random).copyWithin(100_001, 90_000, 94_000),
      'a counter': Uint8Array.from(random, (_, index) => index),
      'seven-bit bytes': random.map((byte) => byte >> 1),
      'a little text at the end': Buffer.concat([random, text.subarray(0, 2000)]),
      'records with a fixed field': Buffer.concat(records.flat()),
    }),
  )('notices %s', (_, data) => {
    expect(deflateRawSync(data).length).toBeLessThan(data.length);
    expect(isIncompressible(data)).toBe(false);
  });

  test('notices a repeat of the history', () => {
    expect(isIncompressible(random, random.subarray(0, 20 * KIB))).toBe(false);
  });

  test('incompressible input becomes stored blocks of the greatest length', async () => {
    const output = await node.compressBytes(random, {});
    expect(output.length).toBe(random.length + 5 * 5);
    expect(same(inflateRawSync(output), random)).toBe(true);
  });
});

describe.each([1, undefined])('one-shot forms, threads %s', (threads) => {
  test.each([0, 1, 63, 2048, 5000, 100_000, MIB])(
    '%i bytes come back in a buffer of their own',
    async (size) => {
      const data = text.subarray(0, size);
      const packed = await node.compressBytes(data, { threads });
      expect(same(inflateRawSync(packed), data)).toBe(true);
      const output = await node.decompressBytes(Buffer.concat([packed, noise(9)]), { size, threads });
      expect(same(output, data)).toBe(true);
      expect(output.constructor).toBe(Uint8Array);
      expect(output.buffer.byteLength).toBeLessThanOrEqual(size + 1);
    },
  );

  test.each([0, 100, 200_000])('a false size of %i stops the inflater', async (size) => {
    const inflate = async () => node.decompressBytes(deflateRawSync(new Uint8Array(MIB)), { size, threads });
    await expect(inflate()).rejects.toMatchObject({ code: 'SIZE_MISMATCH' });
  });

  test.each([100, 200_000])('%i truncated bytes are refused', async (size) => {
    const packed = deflateRawSync(text.subarray(0, size)).subarray(0, -1);
    await expect((async () => node.decompressBytes(packed, { size, threads }))()).rejects.toThrow();
  });
});

test('one thread means no thread pool', () => {
  expect(node.compressBytes(text, { threads: 1 })).toBeInstanceOf(Uint8Array);
  expect(node.decompressBytes(deflateRawSync(text), { size: MIB, threads: 1 })).toBeInstanceOf(Uint8Array);
});

test('a bomb is inflated only a little ahead of its consumer', async () => {
  const piece = deflateRawSync(new Uint8Array(MIB), { finishFlush: 2 });
  const { input, seen } = watched(Array(500).fill(piece));
  for await (const chunk of node.decompress(input, { size: 500 * MIB })) {
    expect(chunk.length).toBeLessThanOrEqual(MIB);
    await setTimeout(100);
    break;
  }
  expect(seen.pulls).toBeLessThan(10);
  expect(seen.closed).toBe(true);
});

test.runIf(node.crc32)('the CRC continues over chunks, empty ones too', () => {
  const parts = [Buffer.from('1234'), new Uint8Array(0), Buffer.from('56789')];
  expect(parts.reduce((crc, part) => node.crc32(part, crc), 0)).toBe(0xcbf43926);
});
