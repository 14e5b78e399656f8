// Finds a path from a signer to a trusted certificate. pkijs's own engine is not used: it ignores
// path lengths, refuses a signer who is trusted directly, and never ends on certificates that issue each other.
import { ZipError } from '@zipwright/core';
import type { Certificate } from 'pkijs';
import { hex } from '../fields.js';
import type { Block } from '../pem.js';
import { certificateFault, isWeaklySigned, MOST_CERTIFICATES, parseCertificates } from './certificate.js';
import { engine } from './engine.js';
import { commonName, nameKey } from './names.js';
import { describeFault, pathFault } from './path.js';
import { openSignature, type Statement } from './signed-data.js';

/** Bounds the work that one signature can cause, since a few certificates can form very many paths. */
const MOST_LINKS = 100;

/** A certificate that may be on a path. */
interface Candidate {
  readonly certificate: Certificate;
  readonly subject: string;
  readonly key: string;
  readonly isRoot: boolean;
}

/** The trusted certificates, by the bytes that their issuers signed. */
type Roots = ReadonlyMap<string, Candidate>;

function candidateOf(certificate: Certificate, isRoot: boolean): Candidate {
  const key = hex(certificate.subjectPublicKeyInfo.subjectPublicKey.valueBlock.valueHexView);
  return { certificate, subject: nameKey(certificate.subject), key, isRoot };
}

/** Why a path cannot go on through its last certificate, or end there if that is a root. */
function lastFault(path: readonly Candidate[], at: Date): string | undefined {
  const { certificate, isRoot } = path[path.length - 1];
  const fault = certificateFault(certificate, path.length === 1 ? 'signer' : 'issuer', at);
  if (fault) return describeFault(certificate, fault);
  if (isRoot) return pathFault(path.map((step) => step.certificate));
  if (isWeaklySigned(certificate))
    return describeFault(certificate, 'is signed with a weak or unknown algorithm');
}

/** Whether the path has already passed this authority with this key. */
function wouldLoop(path: readonly Candidate[], { subject, key, isRoot }: Candidate): boolean {
  return !isRoot && path.slice(1).some((step) => step.subject === subject && step.key === key);
}

/** Why the signer is not trusted, or `undefined` if it is. */
async function trustFault(
  signer: Certificate,
  carried: readonly Certificate[],
  roots: Roots,
  at: Date,
): Promise<string | undefined> {
  if (carried.length > MOST_CERTIFICATES) return `it comes with over ${MOST_CERTIFICATES} certificates`;
  const place = (certificate: Certificate): Candidate =>
    roots.get(hex(certificate.tbsView)) ?? candidateOf(certificate, false);
  const issuers = new Set([...roots.values(), ...carried.filter((other) => other !== signer).map(place)]);
  let reason = 'its certificate does not lead to one of the roots';
  let links = 0;
  // Constraints hold for a path and not for a certificate, so each path is tried, the shortest first.
  const paths = [[place(signer)]];
  for (const path of paths) {
    const { certificate, isRoot } = path[path.length - 1];
    const fault = lastFault(path, at);
    if (fault) {
      reason = fault;
      continue;
    }
    if (isRoot) return;
    const name = nameKey(certificate.issuer);
    for (const issuer of issuers) {
      if (issuer.subject !== name || wouldLoop(path, issuer) || ++links > MOST_LINKS) continue;
      if (await certificate.verify(issuer.certificate, engine()).catch(() => false))
        paths.push([...path, issuer]);
    }
  }
  return links > MOST_LINKS ? 'its certificates form too many paths' : reason;
}

/** Makes a function that gives what a signature states, provided that it is right and its signer trusted. */
export function signatureVerifier(
  blocks: readonly Block[],
): (signature: Uint8Array, at: Date, entry: string) => Promise<Statement> {
  const roots = new Map(
    parseCertificates(blocks).map((root) => [hex(root.tbsView), candidateOf(root, true)]),
  );
  return async (signature, at, entry) => {
    const { statement, signer, certificates } = await openSignature(signature, entry);
    // pkijs parses parts of a certificate only when they are used.
    const reason = await trustFault(signer, certificates, roots, at).catch(() => 'a certificate is damaged');
    if (!reason) return statement;
    const details = { entry, actual: commonName(signer) };
    throw new ZipError('SIGNATURE_UNTRUSTED', `The signer is not trusted: ${reason}`, details);
  };
}
