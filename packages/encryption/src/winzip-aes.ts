// WinZip's "AES Encryption Information: Encryption Specification AE-1 and AE-2".
import { type Cipher, type CipherContext, defineCipher, type EncryptionScheme } from '@zipwright/core';
import { applyKeystream } from './counter-mode.js';
import type { Primitives } from './primitives.js';

const KEY_LENGTHS: Partial<Record<EncryptionScheme, number>> = { aes256: 32, aes192: 24, aes128: 16 };
const ITERATIONS = 1000;
const VERIFIER_LENGTH = 2;
const CODE_LENGTH = 10;

function keyLength(scheme: EncryptionScheme): number {
  const length = KEY_LENGTHS[scheme];
  if (length === undefined) throw new RangeError(`${scheme} is not an AES scheme`);
  return length;
}

async function startEntry(primitives: Primitives, salt: Uint8Array, { scheme, password }: CipherContext) {
  const length = keyLength(scheme);
  const keys = await primitives.pbkdf2Sha1(password, salt, ITERATIONS, 2 * length + VERIFIER_LENGTH);
  const encryptBlocks = primitives.aesEcb(keys.subarray(0, length));
  const mac = primitives.hmacSha1(keys.subarray(length, 2 * length));
  let position = 0;
  return {
    verifier: keys.subarray(2 * length),
    transform(chunk: Uint8Array): Uint8Array {
      const output = applyKeystream(encryptBlocks, chunk, position);
      position += chunk.length;
      return output;
    },
    authenticate(encrypted: Uint8Array): Uint8Array {
      mac.update(encrypted);
      return encrypted;
    },
    code: (): Uint8Array => new Uint8Array(mac.digest().subarray(0, CODE_LENGTH)),
  };
}

export function winZipAes(primitives: Primitives): Cipher {
  return defineCipher({
    schemes: ['aes256', 'aes192', 'aes128'],
    async encrypt(context) {
      const salt = crypto.getRandomValues(new Uint8Array(keyLength(context.scheme) / 2));
      const entry = await startEntry(primitives, salt, context);
      return {
        header: Uint8Array.of(...salt, ...entry.verifier),
        update: (chunk) => entry.authenticate(entry.transform(chunk)),
        finish: entry.code,
      };
    },
    async decrypt(header, context) {
      const entry = await startEntry(primitives, header.subarray(0, -VERIFIER_LENGTH), context);
      if (!primitives.equal(entry.verifier, header.subarray(-VERIFIER_LENGTH))) return undefined;
      return {
        update: (chunk) => entry.transform(entry.authenticate(chunk)),
        finish: (trailer) => primitives.equal(entry.code(), trailer),
      };
    },
  });
}
