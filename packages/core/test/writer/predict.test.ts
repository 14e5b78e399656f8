import { predictSize } from '@zipwright/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LARGE, plugins, written } from '../../../../test/support/archives.js';
import { inChunks, noise, prose } from '../../../../test/support/data.js';

const pool = Buffer.concat([noise(LARGE), prose(LARGE)]);
const optional = (...values) => fc.constantFrom(undefined, ...values);

const entry = fc.record({
  length: fc.oneof(
    { weight: 5, arbitrary: fc.nat(3000) },
    fc.constantFrom(2 ** 20, 2 ** 20 + 1, 65_535 * 17, LARGE * 2),
  ),
  kind: fc.constantFrom('bytes', 'blob', 'stream', 'function', 'raw', 'directory'),
  options: fc.record({
    align: optional(4, 512),
    zip64: optional('always'),
    descriptor: optional('always'),
    comment: optional('é'),
    timestamps: optional('dos', 'ntfs'),
    encryption: fc.constantFrom(false, false, 'aes128', 'aes256', 'zipcrypto'),
  }),
});

function planned({ length, kind, options }, index) {
  const bytes = pool.subarray(0, length);
  const parts = {
    bytes: { input: bytes },
    blob: { input: new Blob([bytes]) },
    stream: { input: inChunks(bytes, 99_999), size: length },
    function: { input: () => bytes, size: length },
    raw: { input: bytes, raw: { method: 8, crc32: 1, size: length * 2 } },
    directory: { type: 'directory' },
  };
  return { name: `né${index}`, ...options, ...parts[kind] };
}

test.for([0, 1])('prediction at level %i', (level) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(entry, { maxLength: 5 }),
      fc.boolean(),
      fc.record({ comment: optional('c'), prefix: optional('stub'), zip64: optional('always') }),
      async (entries, pipe, rest) => {
        const options = { ...plugins, ...rest, level, password: 'p' };
        const plan = entries.map(planned);
        const { size, exact } = await predictSize(plan, {
          ...options,
          destination: pipe ? 'stream' : 'storage',
        });
        const fill = (writer) =>
          Promise.all(plan.map(({ name, input, ...own }) => writer.add(name, input, own)));
        const { length } = await written(fill, { ...options, pipe });
        if (level === 0) expect(exact).toBe(true);
        if (exact) expect(size).toBe(length);
        else expect(size).toBeGreaterThanOrEqual(length);
      },
    ),
    { seed: 6, numRuns: level ? 40 : 150 },
  ),
);

test('a stream needs a size', () =>
  expect(predictSize([{ name: 'a', input: inChunks(pool, 9) }])).rejects.toThrow(TypeError));
