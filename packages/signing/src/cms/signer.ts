import type { PemIdentity, Pkcs12Identity } from '../identity.js';
import { readCertificateBlocks } from '../pem.js';
import { objection, parseCertificates } from './certificate.js';
import { type Credentials, readPkcs12 } from './pkcs12.js';
import { importKey, readKey } from './private-key.js';
import { createSignature, openSignature, type Signer } from './signed-data.js';

async function readPem({ certificate, key, chain = [], password }: PemIdentity): Promise<Credentials> {
  return {
    certificates: parseCertificates(readCertificateBlocks([certificate, chain].flat())),
    keys: [await readKey(key, password)],
  };
}

/** Neither PEM bundles nor PKCS#12 files have a fixed order, so a trial signature finds the pair. */
async function pair({ keys, certificates }: Credentials): Promise<Signer> {
  let cause: unknown;
  for (const certificate of certificates) {
    for (const block of keys) {
      try {
        const signer = { key: await importKey(block, certificate), certificate, certificates };
        await openSignature(await createSignature(signer, { digest: new Uint8Array(32), forEntry: true }));
        return signer;
      } catch (error) {
        cause ??= error;
      }
    }
  }
  throw new TypeError('Pass an RSA or ECDSA key together with its own certificate', { cause });
}

/** Refuses now a certificate that every verifier would refuse later. */
export async function loadSigner(identity: PemIdentity | Pkcs12Identity): Promise<Signer> {
  const signer = await pair(await ('pkcs12' in identity ? readPkcs12(identity) : readPem(identity)));
  const fault = objection(signer.certificate, 0, new Date());
  if (fault) throw new RangeError(`The signer's certificate ${fault}`);
  return signer;
}
