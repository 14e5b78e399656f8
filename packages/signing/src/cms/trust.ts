// Finds a path from a signer to a trusted certificate. pkijs's own engine is not used: it ignores
// path lengths, refuses a signer who is trusted directly, and never ends on certificates that issue each other.
import { ZipError } from '@zipwright/core';
import type { Certificate } from 'pkijs';
import { hex } from '../fields.js';
import type { Block } from '../pem.js';
import { commonName, isIssuedBy, isWeaklySigned, objection, parseCertificates } from './certificate.js';
import { openSignature, type Statement } from './signed-data.js';

/** Bounds the work that one signature can cause. */
const MOST_CERTIFICATES = 16;

/** Why the signer is not trusted, or `undefined` if it is. */
async function distrust(
  signer: Certificate,
  carried: readonly Certificate[],
  roots: ReadonlyMap<string, Certificate>,
  at: Date,
): Promise<string | undefined> {
  if (carried.length > MOST_CERTIFICATES) return `it comes with over ${MOST_CERTIFICATES} certificates`;
  let reason = 'its certificate does not lead to one of the roots';
  const candidates = new Set([...roots.values(), ...carried]);
  // Breadth first: each certificate is met once, on its shortest path, which suits path lengths best.
  const queue = [{ certificate: signer, below: 0 }];
  candidates.delete(signer);
  for (const { certificate, below } of queue) {
    const isRoot = roots.has(hex(certificate.tbsView));
    const fault =
      objection(certificate, below, at) ??
      (!isRoot && isWeaklySigned(certificate) ? 'is signed with a weak or unknown algorithm' : undefined);
    if (fault) {
      reason = `the certificate of ${JSON.stringify(commonName(certificate))} ${fault}`;
      continue;
    }
    if (isRoot) return;
    for (const issuer of candidates) {
      if (!(await isIssuedBy(certificate, issuer))) continue;
      candidates.delete(issuer);
      queue.push({ certificate: issuer, below: below + 1 });
    }
  }
  return reason;
}

/** Makes a function that gives what a signature states, provided that it is right and its signer trusted. */
export function signatureVerifier(
  blocks: readonly Block[],
): (signature: Uint8Array, at: Date, entry: string) => Promise<Statement> {
  const roots = new Map(parseCertificates(blocks).map((root) => [hex(root.tbsView), root]));
  return async (signature, at, entry) => {
    const { statement, signer, certificates } = await openSignature(signature).catch((cause) => {
      throw new ZipError('SIGNATURE_INVALID', `The signature is not valid (${cause.message})`, {
        entry,
        cause,
      });
    });
    const reason = await distrust(signer, certificates, roots, at);
    if (!reason) return statement;
    const details = { entry, actual: commonName(signer) };
    throw new ZipError('SIGNATURE_UNTRUSTED', `The signer is not trusted: ${reason}`, details);
  };
}
