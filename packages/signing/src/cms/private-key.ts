import { OctetString } from 'asn1js';
import {
  type AlgorithmIdentifier,
  type Certificate,
  EncryptedContentInfo,
  PKCS8ShroudedKeyBag,
  PrivateKeyInfo,
} from 'pkijs';
import { type Block, readBlocks } from '../pem.js';
import { engine } from './engine.js';
import type { Unlock } from './unlock.js';

const RSA = '1.2.840.113549.1.1.1';

export function unlockKey(bag: PKCS8ShroudedKeyBag, unlock: Unlock): Promise<Block> {
  const info = new EncryptedContentInfo({
    contentEncryptionAlgorithm: bag.encryptionAlgorithm,
    encryptedContent: bag.encryptedData,
  });
  return unlock(info, (plain) => keyBlock(PrivateKeyInfo.fromBER(plain)));
}

export function keyBlock(key: PrivateKeyInfo): Block {
  return { der: new Uint8Array(key.toSchema().toBER()) };
}

export async function readKey(input: string | Uint8Array, unlock: Unlock): Promise<Block> {
  const [block] = readBlocks(input, 'PRIVATE KEY');
  let bag: PKCS8ShroudedKeyBag;
  try {
    bag = PKCS8ShroudedKeyBag.fromBER(block.der);
  } catch {
    return block;
  }
  return unlockKey(bag, unlock);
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
          namedCurve: engine().getAlgorithmByOID(algorithm.algorithmParams.getValue(), true).name,
        };
  return crypto.subtle.importKey('pkcs8', asPkcs8(block, algorithm), parameters, false, ['sign']);
}
