import { expect, test } from 'vitest';
import { pako, wasm } from './engines.js';
import { runCase } from './fuzz/case.js';

test.for([
  ['our engine', wasm, 900],
  ['the portable one', pako, 150],
] as const)('%s agrees with zlib on valid and mutated streams', async ([, codec, count]) => {
  let taken = 0;
  for (let seed = 1; seed <= count; seed++) {
    const took = await runCase(codec, seed).catch((cause) => {
      throw new Error(`The case with the seed ${seed} fails`, { cause });
    });
    if (took) taken++;
  }
  expect(taken / count).toBeGreaterThan(0.4);
  expect(taken / count).toBeLessThan(0.8);
});
