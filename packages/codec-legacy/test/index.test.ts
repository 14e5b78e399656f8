import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { implode, reduce, shrink } from '@zipwright/codec-legacy';
import { ZipError } from '@zipwright/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { opened } from '../../../test/support/archives.js';
import { collect, inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { rawZip } from '../../core/test/support/raw-zip.js';
import { imploded, reduced, shrunk } from './encoders.js';

const codecs = [shrink(), reduce(), implode()];
const decoded = (codec, data, context) => Buffer.concat([...codec.decompressSync([data], context)]);

// Zeros from before the start, text, enough noise to fill shrink's table twice, far matches and a long run.
const far = [500, 1000, 2000, 4000, 8000].flatMap((length) => [noise(length, length), noise(400, length)]);
const mixed = Buffer.concat([
  new Uint8Array(40),
  prose(40_000),
  noise(20_000),
  ...far,
  Buffer.alloc(70_000, 144),
]);

const FORMS = [
  { name: 'shrink', method: 1, encode: shrunk, tools: ['7zz', 'unzip'] },
  // APPNOTE allows this at any time, but unzip then gives wrong content.
  {
    name: 'shrink that frees codes early',
    method: 1,
    encode: (content) => shrunk(content, 700),
    tools: ['7zz'],
  },
  ...[2, 3, 4, 5].map((method) => ({
    name: `reduce ${method}`,
    method,
    encode: (content) => reduced(content, method),
  })),
  ...[0, 2, 4, 6].map((flags) => ({
    name: `implode with flags ${flags}`,
    method: 6,
    flags,
    encode: (content) => imploded(content, flags),
    tools: ['7zz', 'unzip'],
  })),
];

const archiveOf = ({ method, flags = 0, encode }) =>
  rawZip([{ name: 'a', content: mixed, data: encode(mixed), method, flags }]);

test.for([
  ['7zz', 't'],
  ['unzip', '-t'],
])('%s reads what the encoders of these tests write', ([tool, command], context) => {
  needTools(context, tool);
  const path = join(scratch(), 'a.zip');
  for (const form of FORMS.filter(({ tools }) => tools?.includes(tool))) {
    writeFileSync(path, archiveOf(form));
    run(tool, [command, path]);
  }
});

describe.for(FORMS)('$name', ({ method, flags = 0, encode }) => {
  const codec = codecs.find((each) => each.method === method || each.aliases?.includes(method));

  test('reads an archive', async () => {
    const archive = archiveOf({ method, flags, encode });
    expect(sha256(await (await opened(archive, { codecs })).bytes('a'))).toBe(sha256(mixed));
  });

  test('reports a cut at any byte as TRUNCATED', () => {
    const data = encode(prose(200));
    for (let length = 0; length < data.length; length++) {
      expect(() => decoded(codec, data.subarray(0, length), { size: 200, method, flags })).toThrow(
        expect.objectContaining({ code: 'TRUNCATED' }),
      );
    }
  });

  test('gives the declared size or a ZipError after any mutation', () => {
    const data = encode(prose(1500));
    const property = fc.property(fc.nat(data.length - 1), fc.nat(255), (at, byte) => {
      try {
        expect(decoded(codec, data.with(at, byte), { size: 1500, method, flags }).length).toBe(1500);
      } catch (error) {
        if (!(error instanceof ZipError)) throw error;
      }
    });
    fc.assert(property, { seed: method, numRuns: 200 });
  });
});

/** Shrink data of nine-bit codes. */
function shrinkCodes(...codes: number[]): Uint8Array {
  const number = codes.reduceRight((sum, code) => sum * 512n + BigInt(code), 0n);
  return Uint8Array.from({ length: Math.ceil((codes.length * 9) / 8) }, (_, at) =>
    Number((number >> BigInt(8 * at)) & 255n),
  );
}

test.for([
  ['a first code that is no byte', [257]],
  ['a code from the future', [97, 300]],
  ['an unknown command', [97, 256, 3]],
  ['a code that is its own prefix', [97, 98, 257, 256, 2, 99, 257]],
])('shrink refuses %s', ([, codes]) => {
  expect(() => decoded(shrink(), shrinkCodes(...codes), { size: 100 })).toThrow(
    expect.objectContaining({ code: 'BAD_DATA' }),
  );
});

test('shrink passes over a code that is its own prefix, while nothing uses it', () => {
  expect(`${decoded(shrink(), shrinkCodes(97, 98, 257, 256, 2, 99, 100, 258), { size: 8 })}`).toBe(
    'ababcdcd',
  );
});

test('an abort ends shrink data that only frees codes', async () => {
  const idle = shrinkCodes(256, 2, 256, 2, 256, 2, 256, 2);
  const data = Buffer.alloc(idle.length << 20, idle);
  const read = shrink().decompress(inChunks(data, data.length), { size: 1, signal: AbortSignal.timeout(1) });
  await expect(collect(read)).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('implode refuses a tree with a gap or an overlap', () => {
  for (const change of [1, -1]) {
    const data = imploded(prose(100), 0);
    data[5] += change;
    expect(() => decoded(implode(), data, { size: 100 })).toThrow(/tree is invalid/);
  }
});
