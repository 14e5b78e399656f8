import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { burrowsWheeler } from '../../src/encode/burrows-wheeler.js';
import { codeLengths, MAX_CODE_LENGTH } from '../../src/encode/huffman.js';
import { decode, encode, realDecode, realEncode } from '../samples.js';

async function check(content: Uint8Array, level = 1): Promise<void> {
  const encoded = await encode(content, { level, threads: 1 });
  expect(sha256(realDecode(encoded))).toBe(sha256(content));
  expect(sha256(await decode(encoded, { size: content.length, threads: 1 }))).toBe(sha256(content));
}

function fibonacciWord(length: number): Uint8Array {
  let [short, long] = ['a', 'ab'];
  while (long.length < length) [short, long] = [long, long + short];
  return Buffer.from(long.slice(0, length));
}

const fewValues = fc.uint8Array({ max: 2, minLength: 1, maxLength: 40, size: 'max' });
const runLength = fc.oneof(fc.nat(6), fc.integer({ min: 250, max: 262 }), fc.nat(3000));
const runs = fc
  .array(fc.tuple(fc.constantFrom(0, 1, 4, 251, 255), runLength))
  .map((list) => Buffer.concat(list.map(([byte, length]) => Buffer.alloc(length, byte))));
const periodic = fc.tuple(fewValues, fc.nat(5000)).map(([unit, length]) => Buffer.alloc(length, unit));
/** A run that starts within a few bytes of the end of a level 1 block. */
const atBoundary = fc
  .tuple(fc.integer({ min: 99_974, max: 99_984 }), runLength)
  .map(([before, length]) => Buffer.concat([Buffer.alloc(before, 'abc'), Buffer.alloc(length, 'z')]));

test.for([
  ['arbitrary bytes', fc.uint8Array({ maxLength: 3000, size: 'max' })],
  ['long runs', runs],
  ['periodic data', periodic],
  ['runs at a block boundary', atBoundary],
] as const)('bzip2 reads our encoding of %s', async ([, contents], t) => {
  needTools(t, 'bzip2');
  await fc.assert(
    fc.asyncProperty<[Uint8Array]>(contents, (content) => check(content)),
    { seed: 12, numRuns: 25 },
  );
});

test.for([
  ['nothing', () => new Uint8Array(0)],
  ['one byte', () => Uint8Array.of(7)],
  ['a full block of period two', () => Buffer.alloc(900_001, 'ab')],
  ['a Fibonacci word', () => fibonacciWord(900_000)],
  ['runs of four, which grow when packed', () => Buffer.alloc(800_000, 'aaaabbbb')],
] as const)('bzip2 reads our encoding of %s', async ([, content], t) => {
  needTools(t, 'bzip2');
  await check(content(), 9);
});

test('the last column is that of the sorted rotations', () => {
  const blocks = fc.tuple(fewValues, fc.integer({ min: 1, max: 90 }));
  fc.assert(
    fc.property(blocks, ([unit, length]) => {
      const block = Buffer.alloc(length, unit);
      const twice = Buffer.concat([block, block]);
      const rotations = Array.from(block, (_, at) => twice.subarray(at, at + length)).sort(Buffer.compare);
      const { column, origin } = burrowsWheeler(block);
      expect([...column]).toEqual(rotations.map((rotation) => rotation[length - 1]));
      expect(rotations[origin].equals(block)).toBe(true);
    }),
    { seed: 12, numRuns: 1000 },
  );
});

test('skewed counts give a complete code within the length limit', () => {
  const lengths = codeLengths(Int32Array.from({ length: 28 }, (_, symbol) => 1.62 ** symbol));
  expect(Math.max(...lengths)).toBeLessThanOrEqual(MAX_CODE_LENGTH);
  expect(lengths.reduce((sum, length) => sum + 2 ** -length, 0)).toBe(1);
});

function sourceText(): Uint8Array {
  const folder = join(import.meta.dirname, '../../../../node_modules/@types/node');
  const names = readdirSync(folder).filter((name) => name.endsWith('.ts'));
  return Buffer.concat(names.map((name) => readFileSync(join(folder, name)))).subarray(0, 1_000_000);
}

test.for([
  ['source text', sourceText],
  ['a small file', () => sourceText().subarray(0, 20_000)],
  ['noise', () => noise(200_000)],
] as const)('%s comes within one percent of bzip2 -9', async ([, make], t) => {
  needTools(t, 'bzip2');
  const content = make();
  const encoded = await encode(content);
  expect(encoded.length).toBeLessThanOrEqual(1.01 * realEncode(content).length);
  expect(sha256(realDecode(encoded))).toBe(sha256(content));
});

test('the output does not depend on the chunks', async () => {
  const content = Buffer.concat([prose(99_900), Buffer.alloc(9000), prose(500)]);
  const whole = sha256(await encode(content, { level: 1 }, content.length));
  for (const size of [3, 4099]) expect(sha256(await encode(content, { level: 1 }, size))).toBe(whole);
});

test('the level goes into the header', async () => {
  const digit = async (level?: number) => String.fromCharCode((await encode(prose(9), { level }))[3]);
  expect(await Promise.all([undefined, 0, 1, 5, 9].map(digit))).toEqual(['9', '1', '1', '5', '9']);
  for (const level of [-1, 10, 1.5]) await expect(digit(level)).rejects.toThrow(RangeError);
});
