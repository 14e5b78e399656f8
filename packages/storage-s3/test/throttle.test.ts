import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { refusal } from './support/proxy.js';
import { startStore } from './support/store.js';

test('reads one range at a time from a store that answers more with SlowDown, but not for ever', async () => {
  const { store, proxy, storage } = await startStore({}, { maxAttempts: 1 });
  const { body } = store.put('a.zip', noise(2e6));
  const source = await storage().open();
  const readAll = (first: number) =>
    [0, 1, 2, 3, 4]
      .map((index) => first + index * 300_000)
      .map(async (at) => body.subarray(at, at + 9).equals(await source.read(at, 9)));
  let isBusy = false;
  let onRefusal: () => void;
  const refused = new Promise<void>((resolve) => (onRefusal = resolve));
  proxy.reset(async () => {
    if (isBusy) {
      onRefusal();
      return refusal(503, 'SlowDown');
    }
    isBusy = true;
    // No read is answered before one has been refused.
    await refused;
    await sleep(10);
    isBusy = false;
  });
  expect(await Promise.all(readAll(0))).toEqual(Array(5).fill(true));
  proxy.reset(() => refusal(503, 'SlowDown'));
  await Promise.all(readAll(150_000).map((read) => expect(read).rejects.toThrow('throttled')));
  await source.close();
});
