import { expect, test } from 'vitest';
import { KINDS, sizeOverZlib } from './sizes.js';

test.for(KINDS)('levels 6 and 9 stay within $limit times the size of zlib on $name', ({ sample, limit }) => {
  for (const seed of [1, 2, 3]) {
    const data = sample(600_000, seed);
    for (const level of [6, 9])
      expect(sizeOverZlib(data, level), `seed ${seed}, level ${level}`).toBeLessThanOrEqual(limit);
  }
});
