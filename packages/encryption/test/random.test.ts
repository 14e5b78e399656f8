import { aes, zipCrypto } from '@zipwright/encryption';
import { expect, test } from 'vitest';
import { aes as webAes } from '../src/index.js';
import { password } from './sealing.js';

test.for([aes(), webAes(), zipCrypto()])('every entry gets a fresh header (%#)', async (cipher) => {
  const context = { scheme: cipher.schemes[0], password, checkByte: 0 };
  expect((await cipher.encrypt(context)).header).not.toEqual((await cipher.encrypt(context)).header);
});
