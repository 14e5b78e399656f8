// A few mutants of each archive. scripts/mutate.mjs tries as many as it is asked to.
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { needTools } from '../../../test/support/tools.js';
import { ownSeeds, SEVEN_ZIP_METHODS, sevenZipSeed } from './support/mutants.js';
import { failingMutants } from './support/survival.js';

async function survive(original: Uint8Array): Promise<void> {
  for await (const failure of failingMutants(original, 1, 25)) expect.fail(failure);
}

for (const [name, bytes] of Object.entries(await ownSeeds())) test(name, () => survive(bytes));

test.for(SEVEN_ZIP_METHODS)('%s from 7-Zip', async (method, context) => {
  needTools(context, '7zz');
  await survive(sevenZipSeed(scratch(), method));
});

test('an entry that no cipher reads, and that declares a huge size', async () => {
  const original = (await ownSeeds())['ciphers, descriptor auto'];
  for await (const failure of failingMutants(original, 772344, 1)) expect.fail(failure);
});
