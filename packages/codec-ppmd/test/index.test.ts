import { readFileSync } from 'node:fs';
import { ppmd } from '@zipwright/codec-ppmd';
import { ZipError } from '@zipwright/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise, prose, sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { ppmdOf } from './samples.js';

const decoded = (data, context = {}) => Buffer.concat([...ppmd().decompressSync([data], context)]);
const failing = (code) => expect.objectContaining({ code });

// This fills a model of one megabyte several times, at every order.
const mixed = Buffer.concat([
  prose(60_000),
  noise(130_000),
  new Uint8Array(20_000),
  readFileSync('/bin/sh').subarray(0, 100_000),
]);

const squares = Buffer.from(Array.from({ length: 150 }, (_, index) => index * index).join(' '));
/** What 7-Zip makes of them with `mem=1m:o=8:a=1`, for the tests that need no more than some valid data. */
const packedSquares = Buffer.from(
  'BxAv76l66QCKyT2btr53xFKWoXsthJXykSUwrhxCllsdy1P7RdalPgJUByuCTCzEo1qtIR2m925VUc8mGtpJY+C1ciSAL8LbxXKL' +
    'PYEe9VRirtWdCEq814/pxS+AMOwLydtlTp5TZ53uLAcgWF1rs9EpcWY9enWgfhAHCvV77NhRl9Xp0YRBuc2bc2Pfdu/zXzRg1hZC' +
    'ttiwY4E9GGqu/PEeOREx/U9vAcdhAnI7Du2ggmX/y0dI3v5G+roWQi+eAbNEULhplqU2xnqr75MlVR4Gf0Qt01SMrcpPsCru5M5R' +
    'DvFy0RYIhX8irYctZoE10CGcVAd+/Np8rRbpSLsa091tcClnaWADuGPgSMqpKlB3WPvfZXfDezpudTjbBtk+6ogaXK+MzyqYKmBd' +
    'nuIfjOJIvHtfeXT9DIVpV1WEL59l02/b2pGzjzoX7zRMAA==',
  'base64',
);

test.for(
  [2, 6, 16].flatMap((order) => [
    [order, 0],
    [order, 1],
  ]),
)('reads order %i in restore mode %i', async ([order, mode], context) => {
  needTools(context, '7zz');
  const data = await ppmdOf(mixed, `mem=1m:o=${order}:a=${mode}`);
  expect([data[0], data[1]]).toEqual([order - 1, mode << 4]);
  expect(sha256(decoded(data))).toBe(sha256(mixed));
});

test('holds the model to maxMemory', () => {
  const data = packedSquares.with(1, 0x1f);
  expect(() => decoded(data, { maxMemory: 240 << 20 })).toThrow(
    expect.objectContaining({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('limits.codecMemory'),
      actual: 241 << 20,
    }),
  );
  expect(sha256(decoded(data, { maxMemory: 241 << 20 }))).toBe(sha256(squares));
});

test.for([
  ['order 1', [0, 0], 'BAD_DATA'],
  ['a frozen model', [3, 0x20], 'UNSUPPORTED_METHOD'],
  ['an unknown restore mode', [3, 0x30], 'BAD_DATA'],
  ['a start outside the range', [3, 0, 255, 255, 255, 255], 'BAD_DATA'],
])('refuses %s', ([, bytes, code]) => {
  expect(() => decoded(Uint8Array.of(...bytes, 0, 0, 0, 0))).toThrow(failing(code));
});

test('reports a cut at any byte as TRUNCATED', () => {
  const data = packedSquares;
  for (let length = 0; length < data.length; length++) {
    expect(() => decoded(data.subarray(0, length), { size: squares.length })).toThrow(failing('TRUNCATED'));
  }
});

test('ends, with nothing worse than a ZipError, after any mutation', () => {
  const data = packedSquares;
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
