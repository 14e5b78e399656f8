import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../test/support/corpus.js';
import { collect, inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { portable64, same, wasm64 } from './engines.js';
import { Bits } from './fuzz/streams.js';

const codecs = [wasm64, portable64];

/** All that follows the first local header. The decoder has to find the end by itself. */
function firstEntry(path: string): Buffer {
  const archive = readFileSync(path);
  expect(archive.readUInt16LE(8)).toBe(9);
  return archive.subarray(30 + archive.readUInt16LE(26) + archive.readUInt16LE(28));
}

function packWith7zip(data: Uint8Array, level: number): Buffer {
  const cwd = scratch();
  writeFileSync(join(cwd, 'data'), data);
  run('7zz', ['a', '-tzip', '-mm=Deflate64', `-mx=${level}`, 'a.zip', 'data'], { cwd });
  return firstEntry(join(cwd, 'a.zip'));
}

const mutations = fc.array(fc.tuple(fc.oneof(fc.nat(60), fc.nat()), fc.nat(255)), {
  minLength: 1,
  maxLength: 3,
});

function mutate(bytes: Uint8Array, changes: [number, number][]): Uint8Array {
  const copy = new Uint8Array(bytes);
  for (const [at, value] of changes) copy[at % copy.length] = value;
  return copy;
}

test.for([1, 5])('reads 7-Zip at level %i, with matches past 32 KiB', async (level, context) => {
  needTools(context, '7zz');
  const far = Buffer.alloc(400_000, noise(65_000));
  const data = Buffer.concat([prose(200_000), far, new Uint8Array(100_000), noise(140_000, 2)]);
  const packed = packWith7zip(data, level);
  expect(packed.length).toBeLessThan(300_000);
  for (const cut of [13, 50_000, packed.length]) {
    for (const codec of codecs)
      expect(same(await collect(codec.decompress(inChunks(packed, cut), {})), data)).toBe(true);
  }
});

test('reads the corpus a byte at a time', async (context) => {
  needCorpus(context);
  const archives = corpus.filter(({ needs }) => needs.includes('deflate64'));
  expect(archives).not.toHaveLength(0);
  for (const { path, entries } of archives) {
    for (const codec of codecs) {
      const output = await collect(codec.decompress(inChunks(firstEntry(path), 1), {}));
      expect(sha256(output), path).toBe(entries[0].sha256);
    }
  }
});

test('mutated data gives the same output or an error, in both inflaters and however it is cut', async (context) => {
  needTools(context, '7zz');
  const packed = packWith7zip(prose(5000), 5);
  const outcome = (codec, bytes: Uint8Array, cut: number): Promise<string> =>
    collect(codec.decompress(inChunks(bytes, cut), {})).then(sha256, (error) => {
      expect(error.constructor).toBe(Error);
      return 'error';
    });
  const property = fc.asyncProperty(mutations, async (changes) => {
    const bytes = mutate(packed, changes);
    const expected = await outcome(portable64, bytes, 100);
    expect(await outcome(wasm64, bytes, 7)).toBe(expected);
    expect(await outcome(wasm64, bytes, bytes.length)).toBe(expected);
  });
  await fc.assert(property, { seed: 9, numRuns: 200 });
});

test('reads the longest matches at the greatest distance, which 7-Zip does not write', () => {
  const window = noise(65_536);
  const bits = new Bits();
  bits.put(0b011, 3);
  const [literal, distance] = bits.fixedCoders();
  for (const byte of window) literal(byte);
  for (let match = 0; match < 40; match++) {
    literal(285);
    bits.put(0xffff, 16);
    distance(31);
    bits.put(0x3fff, 14);
  }
  literal(256);
  for (const codec of codecs) {
    const output = Buffer.concat([...codec.decompressSync([Uint8Array.from(bits.bytes)], {})]);
    expect(same(output, Buffer.alloc(65_536 + 40 * 65_538, window))).toBe(true);
  }
});
