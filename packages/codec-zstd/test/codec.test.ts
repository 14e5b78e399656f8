// Runs on WebAssembly under Node 20 and on node:zlib under a Node that has Zstandard.
import { zstd } from '@zipwright/codec-zstd';
import { type Codec, type CompressContext, type DecompressContext, ZipError } from '@zipwright/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collect, inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { needTools, run } from '../../../test/support/tools.js';

const codec = zstd() as Required<Codec>;
const tool = (input: Uint8Array, ...flags: string[]) => run('zstd', ['-c', ...flags], { input });
const encode = (bytes: Uint8Array, context: CompressContext = {}, chunkSize = 50_001) =>
  collect(codec.compress(inChunks(bytes, chunkSize), context));
const digest = async (bytes: Uint8Array, context: DecompressContext = {}) =>
  sha256(await collect(codec.decompress(inChunks(bytes, 50_001), context)));

const mixed = Buffer.concat([prose(200_000), noise(300_000), new Uint8Array(300_000), prose(30_000)]);

test.for(['-1', '-15', '--fast=5', '--no-check', '--zstd=wlog=10', `--stream-size=${mixed.length}`])(
  'reads what zstd %s writes',
  async (flag, context) => {
    needTools(context, 'zstd');
    expect(await digest(tool(mixed, flag))).toBe(sha256(mixed));
  },
);

const CONTENTS = [0, 1, 131_071, 131_072, 262_144, mixed.length].map((length) => mixed.subarray(0, length));
const framesOf = async (content: Uint8Array) => [
  await encode(content),
  await codec.compressBytes(content, {}),
];

test.for(CONTENTS)('reads back $length bytes, streamed or whole', async (content) => {
  for (const frame of await framesOf(content))
    expect(await digest(frame, { size: content.length })).toBe(sha256(content));
});

test('zstd reads what it writes', async (context) => {
  needTools(context, 'zstd');
  for (const content of CONTENTS) {
    for (const frame of await framesOf(content)) expect(sha256(tool(frame, '-d'))).toBe(sha256(content));
  }
});

test('compresses better at a higher level, whatever the chunking', async () => {
  const content = prose(300_000);
  const fast = await encode(content, { level: 1 });
  expect((await encode(content, { level: 8 })).length).toBeLessThan(fast.length * 0.9);
  expect(sha256(await encode(content, { level: 1 }, 777))).toBe(sha256(fast));
  await expect(encode(content, { level: 10 })).rejects.toThrow(RangeError);
});

test('finds matches across blocks', async () => {
  const part = noise(200_000);
  expect((await encode(Buffer.concat([part, part, part]))).length).toBeLessThan(210_000);
});

test('reads frames in a row, and passes over skippable ones', async () => {
  const skippable = Uint8Array.of(0x5a, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7);
  const frames = Buffer.concat([
    skippable,
    await encode(prose(900)),
    skippable,
    await encode(noise(50)),
    skippable,
  ]);
  expect(await digest(frames)).toBe(sha256(Buffer.concat([prose(900), noise(50)])));
});

test('holds the window to maxMemory, counting only what the entry can use', async () => {
  const frame = await encode(mixed);
  frame[5] = (31 - 10) << 3;
  for (const size of [undefined, 2 ** 40]) {
    await expect(digest(frame, { size })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('limits.codecMemory'),
      actual: 2 ** 31,
    });
  }
  await expect(digest(frame, { maxMemory: Infinity })).rejects.toMatchObject({ code: 'UNSUPPORTED_METHOD' });
  expect(await digest(frame, { size: mixed.length, maxMemory: 1 << 20 })).toBe(sha256(mixed));
});

test('refuses a single segment that claims a terabyte, and a frame that needs a dictionary', async () => {
  const magic = [0x28, 0xb5, 0x2f, 0xfd];
  const huge = Uint8Array.of(...magic, 0xe0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0);
  await expect(digest(huge, { size: 10 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', actual: 2 ** 40 });
  await expect(digest(Uint8Array.of(...magic, 1, 0, 9))).rejects.toMatchObject({
    code: 'UNSUPPORTED_METHOD',
  });
});

test('gives a bomb in small chunks', async () => {
  let total = 0;
  for await (const chunk of codec.decompress(
    inChunks(await encode(new Uint8Array(64 << 20), {}, 1 << 20), 1 << 20),
    {},
  )) {
    expect(chunk.length).toBeLessThanOrEqual(1 << 17);
    total += chunk.length;
  }
  expect(total).toBe(64 << 20);
});

test('reports a cut at any byte as TRUNCATED', async () => {
  const frame = await encode(prose(600));
  for (let length = 0; length < frame.length; length++) {
    await expect(digest(frame.subarray(0, length))).rejects.toMatchObject({ code: 'TRUNCATED' });
  }
});

test('gives the right content or a ZipError after any mutation', async (context) => {
  needTools(context, 'zstd');
  const content = prose(3000);
  // Unlike ours, its frames have a checksum.
  const frame = tool(content);
  const property = fc.asyncProperty(fc.nat(frame.length * 8 - 1), fc.nat(255), async (bit, extra) => {
    const mutant = frame.map((byte, at) => (at === bit >> 3 ? byte ^ ((1 << (bit & 7)) | extra) : byte));
    const outcome = await digest(mutant, { size: content.length }).catch((error) => error);
    expect(outcome instanceof ZipError || outcome === sha256(content)).toBe(true);
  });
  await fc.assert(property, { seed: 93, numRuns: 1000 });
});
