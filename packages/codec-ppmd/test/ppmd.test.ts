import { readFileSync } from 'node:fs';
import { ppmd } from '@zipwright/codec-ppmd';
import { ZipError } from '@zipwright/core';
import fc from 'fast-check';
import { beforeEach, expect, test } from 'vitest';
import { noise, prose, sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { ppmdOf } from './samples.js';

beforeEach((context) => needTools(context, '7zz'));

const decoded = (data, context = {}) => Buffer.concat([...ppmd().decompressSync([data], context)]);
const failing = (code) => expect.objectContaining({ code });

// This fills a model of one megabyte several times, at every order.
const mixed = Buffer.concat([
  prose(60_000),
  noise(130_000),
  new Uint8Array(20_000),
  readFileSync('/bin/sh').subarray(0, 100_000),
]);

test.for(
  [2, 6, 16].flatMap((order) => [
    [order, 0],
    [order, 1],
  ]),
)('reads order %i in restore mode %i', async ([order, mode]) => {
  const data = await ppmdOf(mixed, `mem=1m:o=${order}:a=${mode}`);
  expect([data[0], data[1]]).toEqual([order - 1, mode << 4]);
  expect(sha256(decoded(data))).toBe(sha256(mixed));
});

test('holds the model to maxMemory', async () => {
  const data = (await ppmdOf(prose(1000), 'mem=1m:o=4')).with(1, 0x0f);
  expect(() => decoded(data, { maxMemory: 240 << 20 })).toThrow(
    expect.objectContaining({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('limits.codecMemory'),
      actual: 241 << 20,
    }),
  );
  expect(sha256(decoded(data, { maxMemory: 241 << 20 }))).toBe(sha256(prose(1000)));
});

test.for([
  ['order 1', [0, 0], 'BAD_DATA'],
  ['a frozen model', [3, 0x20], 'UNSUPPORTED_METHOD'],
  ['an unknown restore mode', [3, 0x30], 'BAD_DATA'],
  ['a start outside the range', [3, 0, 255, 255, 255, 255], 'BAD_DATA'],
])('refuses %s', ([, bytes, code]) => {
  expect(() => decoded(Uint8Array.of(...bytes, 0, 0, 0, 0))).toThrow(failing(code));
});

test('reports a cut at any byte as TRUNCATED', async () => {
  const data = await ppmdOf(prose(400), 'mem=1m:o=4');
  for (let length = 0; length < data.length; length++) {
    expect(() => decoded(data.subarray(0, length), { size: 400 })).toThrow(failing('TRUNCATED'));
  }
});

test('ends, with nothing worse than a ZipError, after any mutation', async () => {
  const data = await ppmdOf(prose(2000), 'mem=1m:o=8:a=1');
  let refused = 0;
  const property = fc.property(fc.nat(data.length - 1), fc.integer({ min: 1, max: 255 }), (at, mask) => {
    try {
      decoded(data.with(at, data[at] ^ mask));
    } catch (error) {
      if (!(error instanceof ZipError)) throw error;
      refused++;
    }
  });
  fc.assert(property, { seed: 98, numRuns: 200 });
  expect(refused).toBeGreaterThan(150);
});
