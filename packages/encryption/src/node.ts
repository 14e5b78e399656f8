import type { Cipher } from '@zipwright/core';
import { nodePrimitives } from './node-primitives.js';
import { winZipAes } from './winzip-aes.js';

export { zipCrypto } from './zip-crypto.js';

/** WinZip AES on `node:crypto`. */
export function aes(): Cipher {
  return winZipAes(nodePrimitives);
}
