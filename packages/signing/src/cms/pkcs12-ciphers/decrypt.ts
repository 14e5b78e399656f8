// PKCS#12's own password-based encryption (RFC 7292, appendices B and C). Windows puts the key under 3DES.
// The certificates are under 3DES too, or under RC2 from older versions and from `openssl pkcs12 -legacy`.
import { sha1 } from '@noble/hashes/legacy.js';
import { pace } from '@zipwright/core/plugin';
import { rc2 } from './rc2.js';
import { tripleDes } from './triple-des.js';

interface Cipher {
  readonly keyLength: number;
  withKey(key: Uint8Array): (block: Uint8Array) => Uint8Array;
}

export interface Pkcs12Scheme {
  readonly cipher: Cipher;
  readonly salt: Uint8Array;
  readonly iterations: number;
}

/** By the id of the algorithm. */
export const PKCS12_CIPHERS: Readonly<Partial<Record<string, Cipher>>> = {
  '1.2.840.113549.1.12.1.3': { keyLength: 24, withKey: tripleDes },
  '1.2.840.113549.1.12.1.6': { keyLength: 5, withKey: rc2 },
};

const CIPHER_BLOCK = 8;
const HASH_BLOCK = 64;
// What a derivation is for.
const KEY = 1;
const IV = 2;

/** The bytes, repeated up to the end of a block of the hash. */
function fillBlocks(bytes: Uint8Array): number[] {
  const length = HASH_BLOCK * Math.ceil(bytes.length / HASH_BLOCK);
  return Array.from({ length }, (_, at) => bytes[at % bytes.length]);
}

/** Appendix B.2. */
async function derive(
  { salt, iterations }: Pkcs12Scheme,
  password: Uint8Array,
  purpose: number,
  length: number,
): Promise<Uint8Array> {
  const input = Uint8Array.from([Uint8Array.of(purpose), salt, password].flatMap(fillBlocks));
  const output: number[] = [];
  while (output.length < length) {
    let hash = sha1(input);
    for (let count = 1; count < iterations; count++) {
      hash = sha1(hash);
      if (count % 1024 === 0) await pace();
    }
    output.push(...hash);
    // Each block of salt and password, as one large number, grows by the repeated hash plus one.
    for (let start = HASH_BLOCK; start < input.length; start += HASH_BLOCK) {
      for (let at = HASH_BLOCK - 1, sum = 1; at >= 0; at--, sum >>= 8) {
        sum += input[start + at] + hash[at % hash.length];
        input[start + at] = sum;
      }
    }
  }
  return Uint8Array.from(output.slice(0, length));
}

/**
 * The forms that a password may have been given: big-endian UTF-16 that ends in a zero. Windows takes an
 * absent password to be no bytes at all.
 */
export function passwordForms(password: string): Uint8Array[] {
  const view = new DataView(new ArrayBuffer(2 * password.length + 2));
  for (let at = 0; at < password.length; at++) view.setUint16(2 * at, password.charCodeAt(at));
  const bytes = new Uint8Array(view.buffer);
  return password === '' ? [bytes, new Uint8Array()] : [bytes];
}

/** Decrypts in CBC mode. It throws if the padding is wrong, as it mostly is under a wrong password. */
export async function decryptPkcs12(
  scheme: Pkcs12Scheme,
  password: Uint8Array,
  data: Uint8Array,
): Promise<ArrayBuffer> {
  const decryptBlock = scheme.cipher.withKey(await derive(scheme, password, KEY, scheme.cipher.keyLength));
  let previous = await derive(scheme, password, IV, CIPHER_BLOCK);
  const plain = new Uint8Array(data.length);
  for (let start = 0; start < data.length; start += CIPHER_BLOCK) {
    const block = data.subarray(start, start + CIPHER_BLOCK);
    plain.set(
      decryptBlock(block).map((byte, at) => byte ^ previous[at]),
      start,
    );
    previous = block;
    await pace();
  }
  const padding = plain.at(-1) ?? 0;
  if (padding < 1 || padding > CIPHER_BLOCK || plain.subarray(-padding).some((byte) => byte !== padding))
    throw new Error('The padding is wrong');
  return plain.buffer.slice(0, -padding);
}
