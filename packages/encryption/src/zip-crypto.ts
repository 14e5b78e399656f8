// APPNOTE 6.1, "Traditional PKWARE Decryption".
import type { Cipher } from '@zipwright/core';
import { defineCipher } from '@zipwright/core/plugin';
import { randomBytes } from './random.js';

const HEADER_LENGTH = 12;

function crcTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    return value;
  });
}

/** Runs the cipher over `input` and advances `keys`, which always absorb the plain byte. */
function transform(table: Int32Array, keys: Int32Array, input: Uint8Array, decrypting: boolean): Uint8Array {
  const output = new Uint8Array(input.length);
  let key0 = keys[0];
  let key1 = keys[1];
  let key2 = keys[2];
  for (let at = 0; at < input.length; at++) {
    const seed = (key2 & 0xffff) | 2;
    const byte = input[at] ^ (Math.imul(seed, seed ^ 1) >>> 8);
    output[at] = byte;
    key0 = table[(key0 ^ (decrypting ? byte : input[at])) & 0xff] ^ (key0 >>> 8);
    key1 = (Math.imul(key1 + (key0 & 0xff), 134775813) + 1) | 0;
    key2 = table[(key2 ^ (key1 >>> 24)) & 0xff] ^ (key2 >>> 8);
  }
  keys[0] = key0;
  keys[1] = key1;
  keys[2] = key2;
  return output;
}

/**
 * Traditional ZIP encryption, the scheme `zipcrypto`. It is weak: a dozen known bytes of content
 * give away the keys, and nothing authenticates the data. Use it only for tools that lack AES.
 */
export function zipCrypto(): Cipher {
  const table = crcTable();
  function start(password: Uint8Array, decrypting: boolean): (chunk: Uint8Array) => Uint8Array {
    const keys = Int32Array.of(0x12345678, 0x23456789, 0x34567890);
    transform(table, keys, password, false);
    return (chunk) => transform(table, keys, chunk, decrypting);
  }
  return defineCipher({
    schemes: ['zipcrypto'],
    encrypt({ password, checkByte }) {
      const update = start(password, false);
      const header = randomBytes(HEADER_LENGTH);
      header[HEADER_LENGTH - 1] = checkByte;
      return { header: update(header), update, finish: () => new Uint8Array(0) };
    },
    decrypt(header, { password, checkByte }) {
      const update = start(password, true);
      return update(header)[HEADER_LENGTH - 1] === checkByte ? { update, finish: () => true } : undefined;
    },
  });
}
