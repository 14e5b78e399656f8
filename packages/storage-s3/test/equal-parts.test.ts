import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { EqualPartPlanner, needsEqualParts } from '../src/equal-parts.js';

const SIZE = 10;
const stored = noise(100);

test('gives the right bytes in parts of one size, and copies each that lies within a range', async () => {
  const step = fc.record({ isNew: fc.boolean(), start: fc.nat(50), length: fc.nat(50) });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 6 }), fc.boolean(), async (steps, copies) => {
    const parts: Uint8Array[] = [];
    let downloaded = 0;
    const planner = new EqualPartPlanner(
      {
        upload: async (bytes) => void parts.push(bytes),
        copy: async ({ start, end }) => copies && !!parts.push(stored.subarray(start, end)),
        async download({ start, end }) {
          downloaded += end - start;
          return stored.subarray(start, end);
        },
      },
      SIZE,
    );
    const expected = steps.map(({ start, length }) => stored.subarray(start, start + length));
    for (const [at, { isNew, start, length }] of steps.entries())
      await (isNew ? planner.write(expected[at]) : planner.copy('origin', start, start + length));
    const whole = await planner.finish();
    expect(Buffer.concat(whole ? [whole] : parts)).toEqual(Buffer.concat(expected));
    expect(parts.slice(0, -1).filter(({ length }) => length !== SIZE)).toEqual([]);
    expect(whole?.length ?? parts.at(-1).length - 1).toSatisfy((length) => length >= 0 && length <= SIZE);
    if (copies) expect(downloaded).toBeLessThanOrEqual(2 * SIZE * steps.filter(({ isNew }) => !isNew).length);
  });
  await fc.assert(property, { seed: 27, numRuns: 500 });
});

test.for<[string, boolean]>([
  ['account.r2.cloudflarestorage.com', true],
  ['account.eu.r2.cloudflarestorage.com', true],
  ['r2.cloudflarestorage.com.test', false],
])('knows by the host %s whether parts must be equal', async ([hostname, expected]) => {
  const inCode = { config: { endpoint: async () => ({ hostname }) } };
  const inEnvironment = { config: { serviceConfiguredEndpoint: async () => `https://${hostname}/` } };
  for (const client of [inCode, inEnvironment]) expect(await needsEqualParts(client as never)).toBe(expected);
});
