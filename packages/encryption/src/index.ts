import type { Cipher } from '@zipwright/core';
import { webPrimitives } from './web-primitives.js';
import { winZipAes } from './winzip-aes.js';

export { zipCrypto } from './zip-crypto.js';

/** WinZip AES, the schemes `aes256`, `aes192` and `aes128`. It hides and authenticates content, not names. */
export function aes(): Cipher {
  return winZipAes(webPrimitives);
}
