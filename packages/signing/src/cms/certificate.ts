// What one certificate allows (RFC 5280).
import { BitString } from 'asn1js';
import { BasicConstraints, Certificate, ExtKeyUsage, getCrypto, RSAPublicKey } from 'pkijs';
import type { Block } from '../pem.js';

const KEY_USAGE = '2.5.29.15';
const ALTERNATIVE_NAME = '2.5.29.17';
const BASIC_CONSTRAINTS = '2.5.29.19';
const NAME_CONSTRAINTS = '2.5.29.30';
const POLICIES = '2.5.29.32';
const EXTENDED_KEY_USAGE = '2.5.29.37';
const UNDERSTOOD = [KEY_USAGE, ALTERNATIVE_NAME, BASIC_CONSTRAINTS, POLICIES, EXTENDED_KEY_USAGE];

/** Any purpose, code signing, e-mail protection (which `openssl cms` asks for) and document signing. */
const PURPOSES = ['2.5.29.37.0', '1.3.6.1.5.5.7.3.3', '1.3.6.1.5.5.7.3.4', '1.3.6.1.5.5.7.3.36'];
/** digitalSignature or nonRepudiation. */
const SIGNS_DATA = 0xc0;
const SIGNS_CERTIFICATES = 0x04;
const LEAST_RSA_BYTES = 256;

export function parseCertificates(blocks: readonly Block[]): Certificate[] {
  try {
    return blocks.map(({ der }) => Certificate.fromBER(der));
  } catch (cause) {
    throw new TypeError('A certificate is not valid X.509', { cause });
  }
}

export function commonName({ subject }: Certificate): string {
  return subject.typesAndValues.find(({ type }) => type === '2.5.4.3')?.value.valueBlock.value ?? 'unnamed';
}

export function isStrongHash(name: string): boolean {
  return ['SHA-256', 'SHA-384', 'SHA-512'].includes(name);
}

export async function isIssuedBy(certificate: Certificate, issuer: Certificate): Promise<boolean> {
  return certificate.issuer.isEqual(issuer.subject) && certificate.verify(issuer).catch(() => false);
}

export function isWeaklySigned({ signatureAlgorithm }: Certificate): boolean {
  return !isStrongHash(getCrypto(true).getHashAlgorithm(signatureAlgorithm));
}

/**
 * Why a certificate cannot serve, or `undefined` if it can. `below` is the number of certificates
 * that precede it in the path: 0 for the signer's own.
 */
export function objection(certificate: Certificate, below: number, at: Date): string | undefined {
  const { notBefore, notAfter, subjectPublicKeyInfo, extensions = [] } = certificate;
  const extension = (id: string) => extensions.find(({ extnID }) => extnID === id);
  if (!(at >= notBefore.value)) return `is not valid before ${notBefore.value.toISOString()}`;
  if (!(at <= notAfter.value)) return `expired on ${notAfter.value.toISOString()}`;

  const key = subjectPublicKeyInfo.parsedKey;
  if (key instanceof RSAPublicKey && key.modulus.valueBlock.valueHexView.length < LEAST_RSA_BYTES)
    return 'has an RSA key of under 2048 bits';
  const unknown = extensions.find(
    ({ extnID, critical }) => extnID === NAME_CONSTRAINTS || (critical && !UNDERSTOOD.includes(extnID)),
  );
  if (unknown) return `has the extension ${unknown.extnID}, which is not supported`;

  const usage = extension(KEY_USAGE);
  const bits = usage?.parsedValue instanceof BitString ? usage.parsedValue.valueBlock.valueHexView[0] : 0;
  if (usage && !(bits & (below ? SIGNS_CERTIFICATES : SIGNS_DATA)))
    return 'has a key usage that forbids this';
  const extended = extension(EXTENDED_KEY_USAGE);
  const purposes = extended?.parsedValue instanceof ExtKeyUsage ? extended.parsedValue.keyPurposes : [];
  if (extended && !purposes.some((purpose) => PURPOSES.includes(purpose)))
    return 'is not meant for signing code, mail or documents';
  if (below === 0) return;

  const constraints = extension(BASIC_CONSTRAINTS)?.parsedValue;
  if (!(constraints instanceof BasicConstraints && constraints.cA)) return 'is not an authority';
  const { pathLenConstraint } = constraints;
  if (typeof pathLenConstraint === 'number' && below - 1 > pathLenConstraint)
    return 'allows fewer authorities below it';
}
