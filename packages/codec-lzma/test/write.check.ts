import { readFileSync } from 'node:fs';
import * as reading from '@zipwright/codec-lzma';
import { lzma, xz } from '@zipwright/codec-lzma/write';
import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collect, inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { contentOf, xzOf } from './samples.js';

const encoded = (codec, content, context = {}) => Buffer.concat([...codec.compressSync([content], context)]);

const program = readFileSync('/bin/sh').subarray(0, 100_000);
// LZMA2 stores the first stretch and one in the middle.
const mixed = Buffer.concat([noise(60_000), prose(20_000), noise(110_000, 2), new Uint8Array(9000), program]);

describe.for([lzma(), xz()])('$name', (codec) => {
  test.for([0, 3, 4, 6, 9])('the xz tool reads level %i', (level, context) => {
    needTools(context, 'xz');
    expect(sha256(contentOf(codec, encoded(codec, mixed, { level })))).toBe(sha256(mixed));
  });

  test('the xz tool reads the shortest contents', (context) => {
    needTools(context, 'xz');
    for (const text of ['', '\0', '\0\0\0\0\0\0', 'ab', 'aaaaa']) {
      expect(`${contentOf(codec, encoded(codec, Buffer.from(text)))}`).toBe(text);
    }
  });

  test('gives the same bytes in either form and for any chunking, while its window slides', async (context) => {
    needTools(context, 'xz');
    // Level 0 has a dictionary of 256 KiB. These repeats lie just within it, and just outside.
    const near = Buffer.concat([noise(20_000), Buffer.alloc(2 ** 18 - 20_001, prose(999))]);
    const content = Buffer.concat([near, near, near, Buffer.of(1), near, near]);
    const data = encoded(codec, content, { level: 0 });
    expect(sha256(contentOf(codec, data))).toBe(sha256(content));
    expect(data.length).toBeLessThan(50_000);
    for (const size of [777, 300_000]) {
      expect(sha256(await collect(codec.compress(inChunks(content, size), { level: 0, size: 5 })))).toBe(
        sha256(data),
      );
    }
  });

  test('reads back any patchwork of copies', () => {
    const patch = fc.tuple(fc.integer({ min: 1, max: 300 }), fc.nat(300), fc.nat(255));
    const property = fc.property(
      fc.array(patch, { maxLength: 60, size: 'max' }),
      fc.nat(9),
      (patches, level) => {
        const bytes = [];
        for (const [distance, length, literal] of patches) {
          for (let left = length % (literal + 1); left > 0; left--) bytes.push(bytes.at(-distance) ?? 0);
          bytes.push(literal);
        }
        const data = encoded(codec, Uint8Array.from(bytes), { level });
        expect(Buffer.concat([...codec.decompressSync([data], {})]).equals(Buffer.from(bytes))).toBe(true);
      },
    );
    fc.assert(property, { seed: codec.method, numRuns: 100 });
  });

  test('refuses a level that it lacks', () => {
    for (const level of [10, -1, 1.5]) expect(() => encoded(codec, program, { level })).toThrow(RangeError);
  });
});

test('by default comes within 2% of xz -6, and does worse at level 1', (context) => {
  needTools(context, 'xz');
  for (const content of [program, prose(100_000)]) {
    const { length } = encoded(xz(), content);
    expect(length).toBeLessThan(xzOf(content, '-6').length * 1.02);
    expect(encoded(xz(), content, { level: 1 }).length).toBeGreaterThan(length);
  }
});

test('xz stores what does not shrink', () => {
  expect(encoded(xz(), noise(200_000), { level: 1 }).length).toBeLessThan(200_100);
});

/** Each byte takes, bit by bit, the branch that LZMA's model of literals thinks less likely. */
function contrary(length: number): Uint8Array {
  const odds = new Uint16Array(8 * 256).fill(1024);
  const dice = noise(length * 8);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) {
    let node = 1;
    for (let place = 0; place < 8; place++) {
      const index = (bytes[at - 1] >> 5) * 256 + node;
      const bit = +(odds[index] - 1024 + (dice[at * 8 + place] - 128) / 4 > 0);
      odds[index] += bit ? -(odds[index] >> 5) : (2048 - odds[index]) >> 5;
      node = node * 2 + bit;
    }
    bytes[at] = node;
  }
  return bytes;
}

test.for([1, 6])('LZMA, which cannot store, stays within the bound on growth at level %i', (level) => {
  // Noise in which every other triple is a copy tempts a parser with matches that barely pay.
  const tempting = noise(90_000);
  for (let at = 6; at < tempting.length; at += 6) {
    const from = (tempting[at] * 256 + tempting[at + 1]) % (at - 3);
    tempting.copyWithin(at, from, from + 3);
  }
  for (const content of [noise(90_000), contrary(90_000), tempting]) {
    expect(encoded(lzma(), content, { level }).length).toBeLessThan(90_000 * 1.04);
  }
});

test('a program that only reads has no encoder', async () => {
  const bundled = async (specifier: string): Promise<string> => {
    const stdin = { contents: `export * from '${specifier}';`, resolveDir: import.meta.dirname };
    const { outputFiles } = await build({
      stdin,
      bundle: true,
      format: 'esm',
      write: false,
      treeShaking: false,
      external: ['@zipwright/core'],
    });
    return outputFiles[0].text;
  };
  expect(await bundled('@zipwright/codec-lzma/write')).toMatch(/RangeEncoder/);
  expect(await bundled('@zipwright/codec-lzma')).not.toMatch(/Encoder|MatchFinder|Parser/);
  for (const codec of [reading.lzma(), reading.xz()]) expect(codec).not.toHaveProperty('compress');
});
