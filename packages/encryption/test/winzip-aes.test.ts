import { aes } from '@zipwright/encryption';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { aes as webAes } from '../src/index.js';
import { chunkSizes, content, open, password, seal, writtenBy } from './sealing.js';

afterEach(() => {
  vi.unstubAllGlobals();
});

describe.for([
  { engine: 'node:crypto', cipher: aes(), subtle: crypto.subtle },
  { engine: 'WebCrypto', cipher: webAes(), subtle: crypto.subtle },
  { engine: 'an insecure origin', cipher: webAes(), subtle: undefined },
])('AES on $engine', ({ cipher, subtle }) => {
  test.for(cipher.schemes)('%s matches the bytes of 7-Zip in any chunks', async (scheme, t) => {
    needTools(t, '7zz');
    const { sealed, context } = writtenBy('7zz', scheme);
    const sameSalt = (salt: Uint8Array) => Object.assign(salt, sealed.subarray(0, salt.length));
    vi.stubGlobal('crypto', { subtle, getRandomValues: sameSalt });
    await fc.assert(
      fc.asyncProperty(chunkSizes, async (sizes) => {
        expect(await open(cipher, sealed, context, sizes)).toBe(sha256(content));
        expect(sha256(await seal(cipher, context, sizes))).toBe(sha256(sealed));
      }),
      { seed: 1, numRuns: 3 },
    );
  });

  test('tells a wrong verifier from changed data or a changed code', async () => {
    const context = { scheme: 'aes256', password, checkByte: 0 } as const;
    const sealed = await seal(cipher, context);
    const flipped = (at: number) => sealed.with(at, (sealed.at(at) ?? 0) ^ 1);
    expect(await open(cipher, flipped(17), context)).toBe('wrong password');
    expect(await open(cipher, flipped(18), context)).toBe('tampered');
    expect(await open(cipher, flipped(-1), context)).toBe('tampered');
  });

  test('gives no promise to a synchronous caller', async () => {
    const context = { scheme: 'aes192', password, checkByte: 0, sync: true } as const;
    const sealed = await seal(cipher, context);
    expect(cipher.encrypt(context)).toHaveProperty('header');
    expect(cipher.decrypt(sealed.subarray(0, 14), context)).toHaveProperty('update');
    expect(await open(aes(), sealed, { scheme: 'aes192', password, checkByte: 0 })).toBe(sha256(content));
  });

  test('takes an empty password', async () => {
    const context = { scheme: 'aes128', password: new Uint8Array(0), checkByte: 0 } as const;
    expect(await open(aes(), await seal(cipher, context), context)).toBe(sha256(content));
  });
});
