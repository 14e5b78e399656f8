import { pace } from '@zipwright/core/plugin';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** Far from the real clock, and never set back, so that every look at it finds the slice overdue. */
let now = 1e12;

function refuse(): never {
  throw new Error('Not in this runtime');
}

test.for([
  [
    'when it is made',
    function Throwing() {
      refuse();
    },
  ],
  [
    'when it is used',
    class {
      port1 = {};
      port2 = { postMessage: refuse };
    },
  ],
])('every waiting job goes on where MessageChannel throws %s', async ([, channel]) => {
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 10));
  vi.stubGlobal('MessageChannel', channel);
  const waits = [pace(), pace(), pace()];
  expect(waits).not.toContain(undefined);
  await Promise.all(waits);
  await pace();
});
