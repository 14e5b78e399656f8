// Usage: npm run fuzz -w @zipwright/codec-deflate -- [COUNT] [FIRST_SEED]
import { deflate } from '@zipwright/codec-deflate';
import { runCase } from './case.js';

const [count = 1_000_000, first = 1] = process.argv.slice(2).map(Number);
const codec = deflate();
let taken = 0;
for (let done = 1; done <= count; done++) {
  const seed = first + done - 1;
  try {
    if (await runCase(codec, seed)) taken++;
  } catch (error) {
    console.error(`The case with the seed ${seed} fails.`);
    throw error;
  }
  if (done % 50_000 === 0 || done === count) {
    console.log(`${done} cases agree with zlib: ${taken} taken, ${done - taken} refused.`);
  }
  // zlib frees its streams only between turns of the event loop.
  if (done % 100 === 0) await new Promise(setImmediate);
}
