// Password-based decryption of a key, or of the parts of a PKCS#12 file.
import { ZipError } from '@zipwright/core';
import { type EncryptedContentInfo, PBES2Params, PBKDF2Params } from 'pkijs';
import { engine } from './engine.js';
import { decryptPkcs12, PKCS12_CIPHERS, passwordForms } from './pkcs12-ciphers/decrypt.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
/** For all parts of one file, which takes a few seconds. Nothing can interrupt a derivation. */
const MOST_ITERATIONS = 8_000_000;
/** An iteration for 3DES or RC2 is up to three hashes in JavaScript, so it counts as this many of PBKDF2. */
const PKCS12_WEIGHT = 4;

/** Decrypts one part and parses it: only that proves the password right. */
export type Unlock = <T>(encrypted: EncryptedContentInfo, parse: (plain: ArrayBuffer) => T) => Promise<T>;

/** One way in which a part may decrypt. */
interface Attempt {
  readonly iterations: number;
  decrypt(): Promise<ArrayBuffer>;
}

/** pkijs reads a count of 2^23 or more as 0. */
function trueCount(iterationCount: number): number {
  return iterationCount > 0 ? iterationCount : Infinity;
}

/** Refuses what we cannot decrypt, which would otherwise look like a wrong password. */
function attemptsAt(encryptedContentInfo: EncryptedContentInfo, password: ArrayBuffer): Attempt[] {
  const { algorithmId, algorithmParams } = encryptedContentInfo.contentEncryptionAlgorithm;
  const cipher = PKCS12_CIPHERS[algorithmId];
  if (cipher) {
    // These parameters are a salt and a count, as those of PBKDF2 are.
    const { salt, iterationCount } = new PBKDF2Params({ schema: algorithmParams });
    const scheme = { cipher, salt: new Uint8Array(salt.getValue()), iterations: trueCount(iterationCount) };
    const data = new Uint8Array(encryptedContentInfo.getEncryptedContent());
    return passwordForms(new TextDecoder().decode(password)).map((form) => ({
      iterations: PKCS12_WEIGHT * scheme.iterations,
      decrypt: () => decryptPkcs12(scheme, form, data),
    }));
  }
  const scheme = algorithmId === PBES2 ? new PBES2Params({ schema: algorithmParams }) : undefined;
  const known = scheme && engine().getAlgorithmByOID(scheme.encryptionScheme.algorithmId);
  if (scheme?.keyDerivationFunc.algorithmId !== PBKDF2 || !(known && 'name' in known)) {
    const message = "The key's encryption is not supported; export it again with the defaults of OpenSSL 3";
    throw new ZipError('UNSUPPORTED_ENCRYPTION', message);
  }
  const { iterationCount } = new PBKDF2Params({ schema: scheme.keyDerivationFunc.algorithmParams });
  const decrypt = (): Promise<ArrayBuffer> =>
    engine().decryptEncryptedContentInfo({ encryptedContentInfo, password });
  return [{ iterations: trueCount(iterationCount), decrypt }];
}

function passwordBytes(password: unknown): ArrayBuffer {
  if (typeof password === 'string') return new TextEncoder().encode(password).buffer;
  if (ArrayBuffer.isView(password)) return new Uint8Array(password as Uint8Array).buffer;
  throw new TypeError('password must be a string');
}

export function unlocker(password: string | undefined): Unlock {
  const secret = passwordBytes(password ?? '');
  let iterations = 0;
  return async (encrypted, parse) => {
    let cause: unknown;
    for (const attempt of attemptsAt(encrypted, secret)) {
      iterations += attempt.iterations;
      if (iterations > MOST_ITERATIONS) {
        const message = 'Decrypting the signing key would take too long; export it with fewer iterations';
        throw new ZipError('LIMIT_EXCEEDED', message, { expected: MOST_ITERATIONS });
      }
      try {
        return parse(await attempt.decrypt());
      } catch (error) {
        cause = error;
      }
    }
    throw password === undefined
      ? new ZipError('PASSWORD_REQUIRED', 'The signing key is encrypted; give its password', { cause })
      : new ZipError('WRONG_PASSWORD', 'The password does not decrypt the signing key', { cause });
  };
}
