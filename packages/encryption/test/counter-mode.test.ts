import { createCipheriv } from 'node:crypto';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { applyKeystream } from '../src/counter-mode.js';

test('the counter carries past 32 bits', () => {
  const ecb = createCipheriv('aes-128-ecb', noise(16), null);
  const blocks = Buffer.alloc(32);
  blocks.writeBigUInt64LE(2n ** 32n - 1n, 0);
  blocks.writeBigUInt64LE(2n ** 32n, 16);
  const keystream = applyKeystream((bytes) => ecb.update(bytes), new Uint8Array(32), (2 ** 32 - 2) * 16);
  expect(keystream).toEqual(new Uint8Array(ecb.update(blocks)));
});
