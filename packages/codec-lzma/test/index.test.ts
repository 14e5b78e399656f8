import { readFileSync } from 'node:fs';
import { lzma, xz } from '@zipwright/codec-lzma';
import * as writers from '@zipwright/codec-lzma/write';
import { type Codec, type DecompressContext, ZipError } from '@zipwright/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collect, inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { lzmaOf, xzOf } from './samples.js';

function decoded(codec: Codec, bytes: Uint8Array, context: DecompressContext = {}, chunkSize = 50_001) {
  if (!codec.decompress) throw new Error('The codec does not read');
  return codec.decompress(inChunks(bytes, chunkSize), context);
}
const encoded = (writer, content) => Buffer.concat([...writer.compressSync([content], { level: 0 })]);
const digest = async (...args: Parameters<typeof decoded>) => sha256(await collect(decoded(...args)));

// Text, stretches that LZMA2 stores, a run, and machine code.
const mixed = Buffer.concat([
  prose(100_000),
  noise(140_000),
  new Uint8Array(70_000),
  readFileSync('/bin/sh').subarray(0, 100_000),
  prose(30_000),
]);

describe('lzma', () => {
  test.for(['preset=0', 'preset=6', 'dict=4KiB', 'lc=0,lp=4,pb=4', 'lc=4,lp=0,pb=0'])(
    'reads %s, with and without a declared size',
    async (settings, context) => {
      needTools(context, 'xz');
      const bytes = lzmaOf(mixed, `--lzma1=${settings}`);
      expect(await digest(lzma(), bytes)).toBe(sha256(mixed));
      expect(await digest(lzma(), bytes, { size: mixed.length, flags: 0 })).toBe(sha256(mixed));
    },
  );

  test('refuses data that goes on past the declared size', async () => {
    const read = digest(lzma(), encoded(writers.lzma(), prose(5000)), { size: 4000 });
    await expect(read).rejects.toMatchObject({ code: 'SIZE_MISMATCH' });
  });
});

describe('xz', () => {
  test.for([
    '-0 --check=none',
    '-6 --check=sha256',
    '-1 --check=crc32 --block-size=33333',
    '-1 -T2 --block-size=100000',
    '--lzma2=dict=4KiB,lc=1,lp=3,pb=1',
    '--delta=dist=256 --lzma2=preset=0',
    '--x86=start=4096 --delta=dist=3 --lzma2=preset=0',
  ])('reads %s', async (flags, context) => {
    needTools(context, 'xz');
    expect(await digest(xz(), xzOf(mixed, ...flags.split(' ')))).toBe(sha256(mixed));
  });

  test('undoes the x86 filter where opcodes crowd and straddle chunks', async (context) => {
    needTools(context, 'xz');
    const code = noise(400_000).map((byte) => [0xe8, 0xe9, 0, 0xff, 0xfe, 1, byte, byte][byte & 7]);
    expect(await digest(xz(), xzOf(code, '--x86', '--lzma2=preset=0,dict=4KiB'))).toBe(sha256(code));
  });

  test('reads padded streams in a row', async () => {
    const parts = [prose(500), new Uint8Array(), noise(300)];
    const bytes = Buffer.concat(parts.flatMap((part) => [encoded(writers.xz(), part), new Uint8Array(8)]));
    expect(await digest(xz(), bytes, {}, 3)).toBe(sha256(Buffer.concat(parts)));
  });

  test('names a filter that it lacks', async (context) => {
    needTools(context, 'xz');
    const read = digest(xz(), xzOf(prose(100), '--sparc', '--lzma2=preset=0'));
    await expect(read).rejects.toMatchObject({ code: 'UNSUPPORTED_METHOD', actual: 9 });
  });
});

describe.for([
  { codec: lzma(), writer: writers.lzma(), encode: lzmaOf, filter: '--lzma1' },
  { codec: xz(), writer: writers.xz(), encode: xzOf, filter: '--lzma2' },
])('$codec.name on hostile input', ({ codec, writer, encode, filter }) => {
  test('holds the dictionary to maxMemory, counting only what the entry can use', async (context) => {
    needTools(context, 'xz');
    const bytes = encode(prose(1000), `${filter}=preset=0,dict=16MiB`);
    const maxMemory = 1 << 20;
    for (const size of [undefined, 2 ** 40]) {
      await expect(digest(codec, bytes, { maxMemory, size })).rejects.toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining('limits.codecMemory'),
        actual: 16 << 20,
      });
    }
    expect(await digest(codec, bytes, { maxMemory, size: 1000 })).toBe(sha256(prose(1000)));
  });

  test('gives a bomb in small chunks', async () => {
    let total = 0;
    for await (const chunk of decoded(codec, encoded(writer, new Uint8Array(20 << 20)))) {
      expect(chunk.length).toBeLessThanOrEqual(1 << 17);
      total += chunk.length;
    }
    expect(total).toBe(20 << 20);
  });

  test('reports a cut at any byte as TRUNCATED', async () => {
    const bytes = encoded(writer, prose(600));
    for (let length = 0; length < bytes.length; length++) {
      const read = digest(codec, bytes.subarray(0, length), { size: 600 });
      await expect(read, `${length} bytes`).rejects.toMatchObject({ code: 'TRUNCATED' });
    }
  });

  test('gives the right content or a ZipError after any mutation', async () => {
    const content = prose(3000);
    const bytes = encoded(writer, content);
    const change = fc.tuple(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }));
    const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 3 }), async (changes) => {
      const mutant = Uint8Array.from(bytes);
      for (const [at, mask] of changes) mutant[at] ^= mask;
      const outcome = await digest(codec, mutant, { size: content.length }).catch((error) => error);
      if (!(outcome instanceof ZipError)) expect(outcome).toBe(sha256(content));
    });
    await fc.assert(property, { seed: 14, numRuns: 1000 });
  });
});
