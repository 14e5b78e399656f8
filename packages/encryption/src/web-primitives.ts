import { ecb } from '@noble/ciphers/aes.js';
import { equalBytes } from '@noble/ciphers/utils.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import type { Primitives } from './primitives.js';

/** noble refuses a Buffer from another realm, as under Jest's jsdom. */
function ownView(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

// WebCrypto only derives the keys: it has no ECB, no incremental HMAC and, in Chromium, no AES-192.
export const webPrimitives: Primitives = {
  async pbkdf2Sha1(password, salt, iterations, length) {
    // jsdom and pages on insecure origins have no `subtle`.
    const subtle: SubtleCrypto | undefined = globalThis.crypto?.subtle;
    // This takes milliseconds. noble's asynchronous form waits on a timer, which a fake clock never fires.
    if (!subtle) return webPrimitives.pbkdf2Sha1Sync(password, salt, iterations, length);
    // The copies are for views of shared memory, which WebCrypto refuses.
    const key = await subtle.importKey('raw', new Uint8Array(password), 'PBKDF2', false, ['deriveBits']);
    const algorithm = { name: 'PBKDF2', hash: 'SHA-1', salt: new Uint8Array(salt), iterations };
    return new Uint8Array(await subtle.deriveBits(algorithm, key, length * 8));
  },
  pbkdf2Sha1Sync: (password, salt, iterations, length) =>
    pbkdf2(sha1, ownView(password), ownView(salt), { c: iterations, dkLen: length }),
  aesEcb: (key) => (blocks) => ecb(key, { disablePadding: true }).encrypt(blocks),
  hmacSha1(key) {
    const mac = hmac.create(sha1, key);
    return { update: (bytes) => mac.update(ownView(bytes)), digest: () => mac.digest() };
  },
  equal: (a, b) => equalBytes(ownView(a), ownView(b)),
};
