import { ZipError } from '@zipwright/core';
import { OctetString } from 'asn1js';
import {
  type AlgorithmIdentifier,
  type Certificate,
  EncryptedContentInfo,
  getCrypto,
  PKCS8ShroudedKeyBag,
  PrivateKeyInfo,
} from 'pkijs';
import { type Block, readBlocks } from '../pem.js';

const PBES2 = '1.2.840.113549.1.5.13';
const RSA = '1.2.840.113549.1.1.1';

/** Decrypts a key, or a part of a PKCS#12 file, and parses it: only that proves the password right. */
export async function unlock<T>(
  encryptedContentInfo: EncryptedContentInfo,
  password: string | undefined,
  parse: (plain: ArrayBuffer) => T,
): Promise<T> {
  if (encryptedContentInfo.contentEncryptionAlgorithm.algorithmId !== PBES2) {
    const message = 'The key is protected by a legacy cipher; export it again with OpenSSL 3, which uses AES';
    throw new ZipError('UNSUPPORTED_ENCRYPTION', message);
  }
  try {
    const secret = new TextEncoder().encode(password).buffer;
    return parse(
      await getCrypto(true).decryptEncryptedContentInfo({ encryptedContentInfo, password: secret }),
    );
  } catch (cause) {
    throw password === undefined
      ? new ZipError('PASSWORD_REQUIRED', 'The signing key is encrypted; give its password', { cause })
      : new ZipError('WRONG_PASSWORD', 'The password does not decrypt the signing key', { cause });
  }
}

export function unlockKey(bag: PKCS8ShroudedKeyBag, password: string | undefined): Promise<Block> {
  const info = new EncryptedContentInfo({
    contentEncryptionAlgorithm: bag.encryptionAlgorithm,
    encryptedContent: bag.encryptedData,
  });
  return unlock(info, password, (plain) => keyBlock(PrivateKeyInfo.fromBER(plain)));
}

export function keyBlock(key: PrivateKeyInfo): Block {
  return { der: new Uint8Array(key.toSchema().toBER()) };
}

export async function readKey(input: string | Uint8Array, password: string | undefined): Promise<Block> {
  const [block] = readBlocks(input, 'PRIVATE KEY');
  let bag: PKCS8ShroudedKeyBag;
  try {
    bag = PKCS8ShroudedKeyBag.fromBER(block.der);
  } catch {
    return block;
  }
  return unlockKey(bag, password);
}

/** PKCS#1 and SEC 1 keys are the inside of a PKCS#8 key, the only form that WebCrypto takes. */
function asPkcs8({ label, der }: Block, privateKeyAlgorithm: AlgorithmIdentifier): Uint8Array<ArrayBuffer> {
  if (!label || label === 'PRIVATE KEY') return der;
  return keyBlock(new PrivateKeyInfo({ privateKeyAlgorithm, privateKey: new OctetString({ valueHex: der }) }))
    .der;
}

/** Imports the key as one of the certificate's kind. It throws if it is of another. */
export function importKey(block: Block, certificate: Certificate): Promise<CryptoKey> {
  const { algorithm } = certificate.subjectPublicKeyInfo;
  const parameters =
    algorithm.algorithmId === RSA
      ? { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }
      : {
          name: 'ECDSA',
          namedCurve: getCrypto(true).getAlgorithmByOID(algorithm.algorithmParams.getValue(), true).name,
        };
  return crypto.subtle.importKey('pkcs8', asPkcs8(block, algorithm), parameters, false, ['sign']);
}
