import { hex } from '../fields.js';
import { toPem } from '../pem.js';
import { commonName } from './names.js';
import { openSignature } from './signed-data.js';

/** Whose certificate a signature bears, provided that it is right, and the digest that it is for. */
export async function describeSignature(
  signature: Uint8Array,
  entry: string,
): Promise<{ digest: Uint8Array; name: string; certificate: string; fingerprint: string }> {
  const { statement, signer } = await openSignature(signature, entry);
  const der = new Uint8Array(signer.toSchema().toBER());
  return {
    digest: statement.digest,
    name: commonName(signer),
    certificate: toPem('CERTIFICATE', der),
    fingerprint: hex(new Uint8Array(await crypto.subtle.digest('SHA-256', der))),
  };
}
