import { createCipheriv } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Cipher, CipherContext, EncryptionScheme } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { noise, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { applyKeystream } from '../src/counter-mode.js';
import { aes as webAes } from '../src/index.js';

const content = noise(70_001);
const password = new TextEncoder().encode('secret');
const FRAMES = { aes256: [18, 10], aes192: [14, 10], aes128: [10, 10], zipcrypto: [12, 0] };

/** Has a tool store `content` under the password, and cuts the encrypted bytes out of its archive. */
function writtenBy(tool: string, scheme: EncryptionScheme) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'data'), content);
  const args = tool === 'zip' ? ['-0', '-P', 'secret'] : ['a', '-mx0', '-psecret', `-mem=${scheme}`];
  run(tool, [...args, 'a.zip', 'data'], { cwd });
  const archive = readFileSync(join(cwd, 'a.zip'));
  const [header, trailer] = FRAMES[scheme];
  const start = 30 + archive.readUInt16LE(26) + archive.readUInt16LE(28);
  const sealed = archive.subarray(start, start + header + content.length + trailer);
  return { sealed, context: { scheme, password, checkByte: archive[archive[6] & 8 ? 11 : 17] } };
}

async function pass(stage: { update(chunk: Uint8Array): unknown }, bytes: Uint8Array, sizes: number[]) {
  const parts: Uint8Array[] = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = bytes.subarray(at, at + (sizes[turn] ?? bytes.length));
    parts.push((await stage.update(chunk)) as Uint8Array);
    at += chunk.length;
  }
  return Buffer.concat(parts);
}

async function open(cipher: Cipher, sealed: Uint8Array, context: CipherContext, sizes: number[] = []) {
  const [header, trailer] = FRAMES[context.scheme];
  const decryptor = await cipher.decrypt(sealed.subarray(0, header), context);
  if (!decryptor) return 'wrong password';
  const plain = await pass(decryptor, sealed.subarray(header, sealed.length - trailer), sizes);
  return (await decryptor.finish(sealed.subarray(sealed.length - trailer))) ? sha256(plain) : 'tampered';
}

async function seal(cipher: Cipher, context: CipherContext, sizes: number[] = []) {
  const encryptor = await cipher.encrypt(context);
  return Buffer.concat([encryptor.header, await pass(encryptor, content, sizes), await encryptor.finish()]);
}

const chunkSizes = fc.array(fc.oneof(fc.nat(40), fc.nat(40_000)));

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

test('the counter carries past 32 bits', () => {
  const ecb = createCipheriv('aes-128-ecb', noise(16), null);
  const blocks = Buffer.alloc(32);
  blocks.writeBigUInt64LE(2n ** 32n - 1n, 0);
  blocks.writeBigUInt64LE(2n ** 32n, 16);
  const keystream = applyKeystream((bytes) => ecb.update(bytes), new Uint8Array(32), (2 ** 32 - 2) * 16);
  expect(keystream).toEqual(new Uint8Array(ecb.update(blocks)));
});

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

test.for([aes(), webAes(), zipCrypto()])('every entry gets a fresh header (%#)', async (cipher) => {
  const context = { scheme: cipher.schemes[0], password, checkByte: 0 };
  expect((await cipher.encrypt(context)).header).not.toEqual((await cipher.encrypt(context)).header);
});
