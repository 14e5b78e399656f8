import { cacheRanges, pace } from '@zipwright/core/plugin';
import { expect, onTestFinished, test, vi } from 'vitest';

const MIB = 1 << 20;
const blank = new Uint8Array(4 * MIB);

function remote() {
  const read = async (_: number, length: number) => {
    await new Promise(setImmediate);
    return blank.subarray(0, length);
  };
  return cacheRanges({ size: 400 * MIB, read, close: async () => {} });
}

test.for([0, 8])('runs few of 80 streams at once, if a chunk takes %i slices of work', async (slices) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const source = remote();
  let running = 0;
  let most = 0;
  async function stream(start: number): Promise<void> {
    for (const [index, length] of [MIB, MIB, MIB / 2].entries()) {
      await source.read(start + index * MIB, length);
      if (index === 0) most = Math.max(most, ++running);
      for (let slice = 0; slice < slices; slice++) {
        vi.advanceTimersByTime(5);
        await pace();
      }
    }
    running--;
  }
  await Promise.all(Array.from({ length: 80 }, (_, index) => stream(index * 5 * MIB)));
  expect(most).toBeGreaterThanOrEqual(8);
  expect(most).toBeLessThanOrEqual(32);
});

test('starts every stream, though none of the earlier ones goes on', async () => {
  const source = remote();
  const firsts = Array.from({ length: 40 }, (_, index) => source.read(index * 5 * MIB, MIB));
  expect((await Promise.all(firsts)).map(({ length }) => length)).toEqual(Array(40).fill(MIB));
});

test('starts a stream while other jobs keep the processor busy', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  let isDone = false;
  const jobs = Array.from({ length: 40 }, async () => {
    while (!isDone) {
      vi.advanceTimersByTime(5);
      await pace();
    }
  });
  const reading = remote().read(0, MIB);
  expect((await reading.finally(() => (isDone = true))).length).toBe(MIB);
  await Promise.all(jobs);
});

test('fails every stream that it has held back, when the source does', async () => {
  const source = cacheRanges({ size: 400 * MIB, read: () => Promise.reject('gone'), close: async () => {} });
  const firsts = Array.from({ length: 40 }, (_, index) => source.read(index * 5 * MIB, MIB).catch(String));
  expect(await Promise.all(firsts)).toEqual(Array(40).fill('gone'));
});
