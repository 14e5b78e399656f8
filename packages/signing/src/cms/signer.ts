import { hex } from '../fields.js';
import type { PemIdentity, Pkcs12Identity } from '../identity.js';
import { readCertificateBlocks } from '../pem.js';
import { certificateFault, MOST_CERTIFICATES, parseCertificates } from './certificate.js';
import { type Credentials, readPkcs12 } from './pkcs12.js';
import { importKey, readKey } from './private-key.js';
import { createSignature, openSignature, type Signer } from './signed-data.js';
import { type Unlock, unlocker } from './unlock.js';

async function readPem({ certificate, key, chain = [] }: PemIdentity, unlock: Unlock): Promise<Credentials> {
  return {
    certificates: parseCertificates(readCertificateBlocks([certificate, chain].flat())),
    keys: [await readKey(key, unlock)],
  };
}

/** Neither PEM bundles nor PKCS#12 files have a fixed order, so a trial signature finds the pair. */
async function findKeyPair({ keys, certificates }: Credentials): Promise<Signer> {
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
  const unlock = unlocker(identity.password);
  const { pkcs12 } = identity as Partial<Pkcs12Identity>;
  const { keys, certificates: all } = await (pkcs12
    ? readPkcs12(pkcs12, unlock)
    : readPem(identity as PemIdentity, unlock));
  const certificates = [...new Map(all.map((each) => [hex(each.tbsView), each])).values()];
  if (Math.max(keys.length, certificates.length) > MOST_CERTIFICATES)
    throw new RangeError(`Pass at most ${MOST_CERTIFICATES} certificates, and no more keys than that`);
  const signer = await findKeyPair({ keys, certificates });
  const fault = certificateFault(signer.certificate, 'signer', new Date());
  if (fault) throw new RangeError(`The signer's certificate ${fault}`);
  return signer;
}
