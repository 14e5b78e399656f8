// WinZip's "AES Encryption Information: Encryption Specification AE-1 and AE-2".
import type { Cipher, CipherContext, Decryptor, EncryptionScheme, Encryptor } from '@zipwright/core';
import { defineCipher } from '@zipwright/core/plugin';
import { applyKeystream } from './counter-mode.js';
import type { Primitives } from './primitives.js';
import { randomBytes } from './random.js';

const KEY_LENGTHS: Partial<Record<EncryptionScheme, number>> = { aes256: 32, aes192: 24, aes128: 16 };
const ITERATIONS = 1000;
const VERIFIER_LENGTH = 2;
const CODE_LENGTH = 10;

function keyLength(scheme: EncryptionScheme): number {
  const length = KEY_LENGTHS[scheme];
  if (length === undefined) throw new RangeError(`${scheme} is not an AES scheme`);
  return length;
}

function startEntry(primitives: Primitives, keys: Uint8Array, length: number) {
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
  /** Derives an entry's keys, off the main thread unless the caller cannot wait for a promise. */
  function withEntry<T>(
    salt: Uint8Array,
    context: CipherContext,
    use: (entry: ReturnType<typeof startEntry>) => T,
  ): T | Promise<T> {
    const length = keyLength(context.scheme);
    const derivation = [context.password, salt, ITERATIONS, 2 * length + VERIFIER_LENGTH] as const;
    const start = (keys: Uint8Array): T => use(startEntry(primitives, keys, length));
    return context.sync
      ? start(primitives.pbkdf2Sha1Sync(...derivation))
      : primitives.pbkdf2Sha1(...derivation).then(start);
  }

  return defineCipher({
    schemes: ['aes256', 'aes192', 'aes128'],
    encrypt(context) {
      const salt = randomBytes(keyLength(context.scheme) / 2);
      return withEntry<Encryptor>(salt, context, (entry) => ({
        header: Uint8Array.of(...salt, ...entry.verifier),
        update: (chunk) => entry.authenticate(entry.transform(chunk)),
        finish: entry.code,
      }));
    },
    decrypt: (header, context) =>
      withEntry<Decryptor | undefined>(header.subarray(0, -VERIFIER_LENGTH), context, (entry) => {
        if (!primitives.equal(entry.verifier, header.subarray(-VERIFIER_LENGTH))) return undefined;
        return {
          update: (chunk) => entry.transform(entry.authenticate(chunk)),
          finish: (trailer) => primitives.equal(entry.code(), trailer),
        };
      }),
  });
}
