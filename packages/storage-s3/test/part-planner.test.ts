import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { MIN_PART, MOST_PARTS, PartPlanner, uploadSize } from '../src/part-planner.js';

const MIB = 2 ** 20;
const GIB = 2 ** 30;
const blank = new Uint8Array(16 * MIB);

/** New bytes of a length, or a range of the stored object. */
type Step = number | [start: number, end: number];

/** Plans the steps, and gives the parts and the bytes that pass through the client. */
async function plan(
  steps: Iterable<Step>,
  { stored = undefined as Uint8Array | undefined, copies = true } = {},
) {
  const parts: { length: number; bytes?: Uint8Array }[] = [];
  let moved = 0;
  const planner = new PartPlanner({
    async upload(bytes) {
      moved += bytes.length;
      parts.push({ length: bytes.length, bytes: stored && bytes });
    },
    async copy({ start, end }) {
      if (copies) parts.push({ length: end - start, bytes: stored?.subarray(start, end) });
      return copies;
    },
    async download({ start, end }) {
      moved += end - start;
      return stored?.subarray(start, end) ?? blank.subarray(0, end - start);
    },
  });
  for (const step of steps) {
    if (typeof step === 'number') await planner.write((stored ?? blank).subarray(0, step));
    else await planner.copy('origin', ...step);
  }
  const whole = await planner.finish();
  if (whole) parts.push({ length: whole.length, bytes: whole });
  const lengths = parts.map(({ length }) => length);
  expect(lengths.slice(0, -1).filter((length) => length < MIN_PART)).toEqual([]);
  expect(lengths.filter((length) => length > 5 * GIB)).toEqual([]);
  return { parts, lengths, moved: moved + (whole?.length ?? 0), isSingle: !!whole };
}

test('gives the right bytes in parts that a server accepts, for any mix of new bytes and ranges', async () => {
  const stored = noise(24 * MIB);
  const length = fc.oneof(
    fc.nat(100),
    fc.nat(12 * MIB),
    fc.constantFrom(MIN_PART - 1, MIN_PART, 2 * MIN_PART),
  );
  const range = fc.tuple(fc.nat(12 * MIB), length).map(([start, size]) => [start, start + size] as Step);
  const property = fc.asyncProperty(
    fc.array(fc.oneof(length, range), { maxLength: 6 }),
    fc.nat(3),
    async (steps, refusal) => {
      const { parts } = await plan(steps, { stored, copies: refusal > 0 });
      const expected = steps.map((step) => stored.subarray(...(typeof step === 'number' ? [0, step] : step)));
      expect(Buffer.concat(parts.map(({ bytes }) => bytes)).equals(Buffer.concat(expected))).toBe(true);
    },
  );
  await fc.assert(property, { seed: 17, numRuns: 40 });
});

test('pads new bytes from the range before them when the one after has too little to spare', async () => {
  const stored = noise(24 * MIB);
  const { parts, lengths } = await plan([[0, 12 * MIB], 10, [13 * MIB, 19 * MIB], 22], { stored });
  expect(lengths).toEqual([8 * MIB + 10, MIN_PART, MIN_PART, 22]);
  const padded = [
    stored.subarray(8 * MIB + 10, 12 * MIB),
    stored.subarray(0, 10),
    stored.subarray(13 * MIB, 14 * MIB),
  ];
  expect(Buffer.concat(padded).equals(parts[1].bytes)).toBe(true);
});

test.for([200e6, 2e9])('moves under 11 MB for one small change anywhere in %d bytes', async (size) => {
  const distances = [0, 1, MIN_PART - 1, MIN_PART, 2 * MIN_PART - 1, 129 * MIB, 143 * MIB];
  for (const at of distances.flatMap((distance) => [distance, size - 100 - distance])) {
    for (const added of [0, 100]) {
      const { lengths, moved } = await plan([[0, at], added, [at + 100, size], 500]);
      expect(lengths.reduce((sum, length) => sum + length)).toBe(size - 100 + added + 500);
      expect(moved, `at ${at}`).toBeLessThan(11e6);
    }
  }
});

test('copies neighbouring small ranges as one', async () => {
  const steps = Array.from({ length: 50_000 }, (_, index): Step => [index * 1000, (index + 1) * 1000]);
  expect(await plan([...steps, 22])).toMatchObject({ lengths: [50e6, 22], moved: 22 });
});

test('leaves up to 8 MiB to a single request, and cuts more into equal parts', async () => {
  expect(await plan([])).toMatchObject({ isSingle: true, moved: 0 });
  expect(await plan([[0, MIB], 7 * MIB])).toMatchObject({ isSingle: true });
  expect((await plan([3 * MIB, 15 * MIB, 1])).lengths).toEqual([8 * MIB, 8 * MIB, 2 * MIB + 1]);
});

test('has parts enough to upload 6.8 TiB of unknown size, and to copy 28 TiB', async () => {
  let total = 0;
  for (let count = 0; count < MOST_PARTS; count++) total += uploadSize(count);
  expect(total / 2 ** 40).toBeGreaterThan(6.8);
  expect((await plan([[0, 28 * 2 ** 40], 22])).parts.length).toBeLessThanOrEqual(MOST_PARTS);
});
