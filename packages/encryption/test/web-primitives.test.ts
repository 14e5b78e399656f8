import { inspect } from 'node:util';
import { createContext, runInContext } from 'node:vm';
import type { Cipher } from '@zipwright/core';
import * as onNode from '@zipwright/encryption';
import { unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { loadCommonJs } from '../../../test/support/commonjs.js';
import { noise } from '../../../test/support/data.js';
import * as portable from '../src/index.js';

const password = Buffer.from('open-sesame');
const content = Buffer.from(noise(100));
const getRandomValues = (bytes: Uint8Array) => crypto.getRandomValues(bytes);

/** The CommonJS build as Jest's jsdom loads it: in a realm of its own, here without timers or TextEncoder. */
function inBareRealm(globals: object): Cipher[] {
  const realm = createContext(globals);
  const entry = new URL('../dist/cjs/index.js', import.meta.url);
  const { aes, zipCrypto } = loadCommonJs<typeof portable>(entry, (source) => runInContext(source, realm));
  return [aes(), zipCrypto()];
}

test.for(['aes256', 'zipcrypto'] as const)(
  '%s takes foreign Buffers, and needs no timer or subtle',
  async (scheme) => {
    const ciphers = inBareRealm({ crypto: { getRandomValues } });
    const cipher = ciphers.find(({ schemes }) => schemes.includes(scheme)) as Cipher;
    const context = { scheme, password, checkByte: 0, sync: false };
    const encryptor = await cipher.encrypt(context);
    const sealed = Buffer.from(await encryptor.update(content));
    const decryptor = await cipher.decrypt(Buffer.from(encryptor.header), context);
    expect(Buffer.from((await decryptor?.update(sealed)) ?? [])).toEqual(content);
    expect(await decryptor?.finish(Buffer.from(await encryptor.finish()))).toBe(true);
  },
);

test.for(['aes256', 'zipcrypto'] as const)(
  'without any crypto, %s reads, and says why it cannot write',
  async (encryption) => {
    const options = { ciphers: inBareRealm({}), password, encryption };
    const archive = await zipBytes({ content }, { ...options, ciphers: [onNode.aes(), onNode.zipCrypto()] });
    expect(Buffer.from((await unzipBytes(archive, options)).content)).toEqual(content);
    await expect(zipBytes({ content }, options)).rejects.toThrow(/needs crypto.getRandomValues/);
  },
);

test.for([onNode.aes(), portable.aes(), onNode.zipCrypto()])(
  'a cipher shows nothing but its header (%#)',
  async (cipher) => {
    const context = { scheme: cipher.schemes[0], password, checkByte: 0, sync: false };
    const { header, ...encryptor } = await cipher.encrypt(context);
    const parts = [cipher, encryptor, await cipher.decrypt(header, context)];
    const text = inspect(parts, { depth: null, showHidden: true, getters: true });
    expect(text).not.toMatch(/Buffer|\dArray|sesame/);
  },
);
