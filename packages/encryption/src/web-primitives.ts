import { ecb } from '@noble/ciphers/aes.js';
import { equalBytes } from '@noble/ciphers/utils.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2Async } from '@noble/hashes/pbkdf2.js';
import type { Primitives } from './primitives.js';

// WebCrypto only derives the keys: it has no ECB, no incremental HMAC and, in Chromium, no AES-192.
export const webPrimitives: Primitives = {
  async pbkdf2Sha1(password, salt, iterations, length) {
    // Pages on insecure origins have no `subtle`.
    const subtle: SubtleCrypto | undefined = crypto.subtle;
    if (!subtle) return pbkdf2Async(sha1, password, salt, { c: iterations, dkLen: length });
    // The copies are for views of shared memory, which WebCrypto refuses.
    const key = await subtle.importKey('raw', new Uint8Array(password), 'PBKDF2', false, ['deriveBits']);
    const algorithm = { name: 'PBKDF2', hash: 'SHA-1', salt: new Uint8Array(salt), iterations };
    return new Uint8Array(await subtle.deriveBits(algorithm, key, length * 8));
  },
  aesEcb: (key) => (blocks) => ecb(key, { disablePadding: true }).encrypt(blocks),
  hmacSha1: (key) => hmac.create(sha1, key),
  equal: equalBytes,
};
