import { zipCrypto } from '@zipwright/encryption';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { chunkSizes, content, open, seal, writtenBy } from './sealing.js';

test.for(['zip', '7zz'])('ZipCrypto reads the bytes of %s, and its own', async (tool, t) => {
  needTools(t, tool);
  const cipher = zipCrypto();
  const { sealed, context } = writtenBy(tool, 'zipcrypto');
  await fc.assert(
    fc.asyncProperty(chunkSizes, async (sizes) => {
      expect(await open(cipher, sealed, context, sizes)).toBe(sha256(content));
      expect(await open(cipher, await seal(cipher, context, sizes), context)).toBe(sha256(content));
    }),
    { seed: 1, numRuns: 5 },
  );
  expect(await open(cipher, sealed, { ...context, checkByte: context.checkByte ^ 1 })).toBe('wrong password');
});
