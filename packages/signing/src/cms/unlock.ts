// Password-based decryption (RFC 8018) of a key, or of the parts of a PKCS#12 file.
import { ZipError } from '@zipwright/core';
import { type EncryptedContentInfo, PBES2Params, PBKDF2Params } from 'pkijs';
import { engine } from './engine.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
/** For all parts of one file, which takes a few seconds. Nothing can interrupt a derivation. */
const MOST_ITERATIONS = 8_000_000;

/** Decrypts one part and parses it: only that proves the password right. */
export type Unlock = <T>(encrypted: EncryptedContentInfo, parse: (plain: ArrayBuffer) => T) => Promise<T>;

/** Refuses what WebCrypto cannot decrypt, which would otherwise look like a wrong password. */
function iterationsOf({
  contentEncryptionAlgorithm: { algorithmId, algorithmParams },
}: EncryptedContentInfo): number {
  const scheme = algorithmId === PBES2 ? new PBES2Params({ schema: algorithmParams }) : undefined;
  const cipher = scheme && engine().getAlgorithmByOID(scheme.encryptionScheme.algorithmId);
  if (scheme?.keyDerivationFunc.algorithmId !== PBKDF2 || !(cipher && 'name' in cipher)) {
    const message =
      'The key is not protected by AES and PBKDF2; export it again with the defaults of OpenSSL 3';
    throw new ZipError('UNSUPPORTED_ENCRYPTION', message);
  }
  const { iterationCount } = new PBKDF2Params({ schema: scheme.keyDerivationFunc.algorithmParams });
  // pkijs reads a count of 2^23 or more as 0.
  return iterationCount > 0 ? iterationCount : Infinity;
}

function passwordBytes(password: unknown): ArrayBuffer {
  if (typeof password === 'string') return new TextEncoder().encode(password).buffer;
  if (ArrayBuffer.isView(password)) return new Uint8Array(password as Uint8Array).buffer;
  throw new TypeError('password must be a string');
}

export function unlocker(password: string | undefined): Unlock {
  const secret = passwordBytes(password ?? '');
  let iterations = 0;
  return async (encryptedContentInfo, parse) => {
    iterations += iterationsOf(encryptedContentInfo);
    if (iterations > MOST_ITERATIONS) {
      const message = `Decrypting the signing key would take over ${MOST_ITERATIONS} iterations; export it with fewer`;
      throw new ZipError('LIMIT_EXCEEDED', message, { expected: MOST_ITERATIONS });
    }
    try {
      return parse(await engine().decryptEncryptedContentInfo({ encryptedContentInfo, password: secret }));
    } catch (cause) {
      throw password === undefined
        ? new ZipError('PASSWORD_REQUIRED', 'The signing key is encrypted; give its password', { cause })
        : new ZipError('WRONG_PASSWORD', 'The password does not decrypt the signing key', { cause });
    }
  };
}
