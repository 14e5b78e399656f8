import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collect, inChunks, noise, prose, sha256 } from '../../../../test/support/data.js';
import { crossCheck, needTools } from '../../../../test/support/tools.js';
import { bitsAt } from '../../src/decode/bit-reader.js';
import { BLOCK_MARK } from '../../src/format.js';
import { codec, decode, encode, realEncode, spellingTheMark } from '../samples.js';

/** By bzip2 itself, where that is installed. */
const encodeAt = async (content, level) =>
  crossCheck('bzip2', () => realEncode(content, level)) ?? encode(content, { level });

const BAD_DATA = { code: 'BAD_DATA' };

test.for([1, 2, 9])('reads level %i from bzip2', async (level, t) => {
  needTools(t, 'bzip2');
  const content = Buffer.concat([prose(250_000), noise(30_000), Buffer.alloc(70_000)]);
  expect(sha256(await decode(realEncode(content, level)))).toBe(sha256(content));
});

test('reads several streams, a byte at a time', async () => {
  const parts = [prose(900), new Uint8Array(0), prose(110_000, 2), Uint8Array.of(1)];
  const streams = Buffer.concat(await Promise.all(parts.map((part, index) => encodeAt(part, index + 1))));
  expect(sha256(await decode(streams, {}, 1))).toBe(sha256(Buffer.concat(parts)));
});

test('ignores padding after a stream, but not the start of another', async () => {
  const stream = await encode(prose(50));
  expect(await decode(Buffer.concat([stream, Buffer.alloc(9)]))).toEqual(prose(50));
  for (const start of ['B', 'BZh', 'BZh0', 'BZh9']) {
    await expect(decode(Buffer.concat([stream, Buffer.from(start)]))).rejects.toMatchObject(BAD_DATA);
  }
});

test.for([1, 2])('is not misled by a block mark inside a block (%i threads)', async (threads) => {
  const content = spellingTheMark(noise(450_000));
  const encoded = await encodeAt(content, 1);
  expect(bitsAt(encoded, 137, 48)).toBe(BLOCK_MARK);
  expect(sha256(await decode(encoded, { threads, size: 1e7 }))).toBe(sha256(content));
});

test('does not trust the declared size', async () => {
  expect(await decode(await encode(prose(5000)), { size: 10 })).toEqual(prose(5000));
});

test('refuses a block that is larger than its level allows', async () => {
  const encoded = await encode(prose(150_000), { level: 2 });
  await expect(decode(encoded.with(3, 0x31))).rejects.toMatchObject(BAD_DATA);
});

test('keeps to maxMemory', async () => {
  const limits = { maxMemory: 1 << 20 };
  expect(await decode(await encode(prose(9), { level: 2 }), limits)).toEqual(prose(9));
  await expect(decode(await encode(prose(9)), limits)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('a block of 45 MB comes out in small chunks', async () => {
  const encoded = await encode(new Uint8Array(45_000_000), { threads: 1 });
  expect(encoded.length).toBeLessThan(60);
  let total = 0;
  for await (const chunk of codec.decompress(inChunks(encoded, 99), { threads: 1 })) {
    expect(chunk.buffer.byteLength).toBeLessThan(1_100_000);
    total += chunk.length;
  }
  expect(total).toBe(45_000_000);
});

test('every truncation is an error', async () => {
  const encoded = await encode(prose(400), { level: 1 });
  for (let length = 0; length < encoded.length; length++) {
    await expect(decode(encoded.subarray(0, length))).rejects.toMatchObject(BAD_DATA);
  }
});

test('a mutation is an error or changes nothing', async () => {
  const content = Buffer.concat([prose(1500), Buffer.alloc(700), noise(60)]);
  const encoded = await encode(content, { level: 1 });
  const edits = fc.array(fc.tuple(fc.nat(encoded.length - 1), fc.integer({ min: 1, max: 255 })), {
    minLength: 1,
    maxLength: 3,
  });
  await fc.assert(
    fc.asyncProperty(edits, async (list) => {
      const mutant = encoded.slice();
      for (const [at, mask] of list) mutant[at] ^= mask;
      const outcome = await decode(mutant).then(sha256, (error) => error.code);
      expect([sha256(content), 'BAD_DATA']).toContain(outcome);
    }),
    { seed: 12, numRuns: 1500 },
  );
});

test('gives up on a block that never ends', async () => {
  const start = (await encode(prose(5000))).subarray(0, 60);
  async function* endless() {
    yield start;
    for (;;) yield new Uint8Array(65_536).fill(0xbb);
  }
  await expect(collect(codec.decompress(endless(), {}))).rejects.toMatchObject(BAD_DATA);
});

test.for(['compress', 'decompress'] as const)('%s streams, and ends its input', async (direction) => {
  const piece = direction === 'compress' ? prose(50_000) : await encode(prose(50_000));
  let pulled = 0;
  let ended = false;
  async function* endless() {
    try {
      for (; ; pulled++) yield piece;
    } finally {
      ended = true;
    }
  }
  for await (const _ of codec[direction](endless(), { level: 1 })) break;
  expect(pulled).toBeLessThan(4);
  expect(ended).toBe(true);
});

test.for(['compress', 'decompress'] as const)("%s passes the input's error on", async (direction) => {
  const failure = new Error('disk');
  async function* failing() {
    yield (await encode(prose(5000))).subarray(0, 200);
    throw failure;
  }
  await expect(collect(codec[direction](failing(), {}))).rejects.toBe(failure);
});
