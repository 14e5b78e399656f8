import { createDecipheriv } from 'node:crypto';
import { expect, test } from 'vitest';
import { noise } from '../../../../../test/support/data.js';
import { tripleDes } from '../../../src/cms/pkcs12-ciphers/triple-des.js';

test('blocks decrypt as in node:crypto', () => {
  for (let seed = 1; seed <= 100; seed++) {
    const bytes = noise(32, seed);
    const [key, block] = [bytes.subarray(0, 24), bytes.subarray(24)];
    const expected = createDecipheriv('des-ede3', key, null).setAutoPadding(false).update(block);
    expect(Buffer.from(tripleDes(key)(block))).toEqual(expected);
  }
});
