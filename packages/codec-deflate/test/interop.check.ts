import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { crc32, ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { inflateRaw } from 'pako';
import { expect, test, vi } from 'vitest';
import { noise, prose } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { HuffmanCode } from '../src/portable/huffman.js';
import { Inflater } from '../src/portable/inflater.js';
import { same, wasm } from './engines.js';
import { randomContent } from './fuzz/content.js';
import { Random } from './fuzz/random.js';

/** Noise, and a few bytes whose counts are Fibonacci numbers. Their tree is deeper than deflate allows. */
function lopsided(): Uint8Array {
  const bytes = noise(250_000).map((byte) => byte & 127);
  const random = new Random(3);
  for (let byte = 128, [count, next] = [1, 2]; count < 1500; byte++, [count, next] = [next, count + next]) {
    for (let left = count; left > 0; left--) bytes[random.below(bytes.length)] = byte;
  }
  return bytes;
}

const contents = {
  empty: new Uint8Array(),
  'one byte': Uint8Array.of(0),
  'a long run': new Uint8Array(600_000),
  'a run of exactly one block': new Uint8Array(256 * 1024).fill(7),
  noise: noise(70_000),
  // No two bytes follow each other twice.
  'no matches': Uint8Array.from({ length: 3600 }, (_, at) => (Math.ceil((at + 1) / 61) * at) % 61),
  'the longest codes': lopsided(),
  'the greatest distance': Buffer.alloc(70_000, noise(32_768)),
  text: prose(30_000),
  mixed: randomContent(new Random(5), 280_000),
};
const streams = Object.entries(contents).flatMap(([name, content]) =>
  [0, 1, 6, 9].map((level) => ({
    name: `${name} at level ${level}`,
    content,
    stream: Buffer.concat([...wasm.compressSync([content], { level })]),
  })),
);

async function archive(): Promise<string> {
  const path = join(scratch(), 'all.zip');
  const store = memory();
  const writer = await ZipWriter.create(store);
  for (const { name, content, stream } of streams) {
    await writer.add(name, stream, { raw: { method: 8, size: content.length, crc32: crc32(content) } });
  }
  await writer.close();
  writeFileSync(path, store.bytes());
  return path;
}

test('the samples reach the limit of code lengths, and a block without matches', () => {
  const original = HuffmanCode.prototype.assign;
  const assign = vi.spyOn(HuffmanCode.prototype, 'assign');
  const literalLengths = (name: string): number[] => {
    const seen: number[][] = [];
    assign.mockImplementation(function (lengths) {
      if (seen.push([...lengths]) > 1) throw new Error('enough');
      original.call(this, lengths);
    });
    const inflater = new Inflater('deflate');
    inflater.input.append(streams.find((each) => each.name === name).stream);
    expect(() => inflater.next()).toThrow('enough');
    return seen[1];
  };
  expect(Math.max(...literalLengths('the longest codes at level 6'))).toBe(15);
  expect(literalLengths('no matches at level 6')).toHaveLength(257);
  assign.mockRestore();
});

test.each(Object.entries({ zlib: inflateRawSync, pako: inflateRaw }))(
  '%s reads what we write',
  (_, inflate) => {
    for (const { name, content, stream } of streams) expect(same(inflate(stream), content), name).toBe(true);
  },
);

test('7-Zip reads what we write', async (context) => {
  needTools(context, '7zz');
  const output = run('7zz', ['e', '-so', await archive()]);
  expect(same(output, Buffer.concat(streams.map(({ content }) => content)))).toBe(true);
});

test('Java reads what we write', async (context) => {
  needTools(context, 'jar');
  const cwd = scratch();
  run('jar', ['xf', await archive()], { cwd });
  for (const { name, content } of streams)
    expect(same(readFileSync(join(cwd, name)), content), name).toBe(true);
});
