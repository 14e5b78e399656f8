// What one certificate allows, whatever path it is on (RFC 5280).
import { Certificate, RSAPublicKey } from 'pkijs';
import { hex } from '../fields.js';
import type { Block } from '../pem.js';
import { engine } from './engine.js';
import { extension, extensionFault } from './extensions.js';

/** Any purpose, code signing, e-mail protection (which `openssl cms` asks for) and document signing. */
const PURPOSES = ['2.5.29.37.0', '1.3.6.1.5.5.7.3.3', '1.3.6.1.5.5.7.3.4', '1.3.6.1.5.5.7.3.36'];
/** The key usages of which each role needs one: digitalSignature or nonRepudiation, and keyCertSign. */
const USAGES = { signer: 0xc0, issuer: 0x04 };
const LEAST_RSA_MODULUS = 1n << 2047n;

/** The most that may travel with a signature. */
export const MOST_CERTIFICATES = 16;

export function parseCertificates(blocks: readonly Block[]): Certificate[] {
  try {
    return blocks.map(({ der }) => Certificate.fromBER(der));
  } catch (cause) {
    throw new TypeError('A certificate is not valid X.509', { cause });
  }
}

export function isStrongHash(name: string): boolean {
  return ['SHA-256', 'SHA-384', 'SHA-512'].includes(name);
}

export function isWeaklySigned({ signatureAlgorithm }: Certificate): boolean {
  return !isStrongHash(engine().getHashAlgorithm(signatureAlgorithm));
}

/** Why a certificate cannot serve in a role, or `undefined` if it can. */
export function certificateFault(
  certificate: Certificate,
  role: 'signer' | 'issuer',
  at: Date,
): string | undefined {
  const { notBefore, notAfter, subjectPublicKeyInfo } = certificate;
  if (!(at >= notBefore.value)) return `is not valid before ${notBefore.value.toISOString()}`;
  if (!(at <= notAfter.value)) return `expired on ${notAfter.value.toISOString()}`;

  const key = subjectPublicKeyInfo.parsedKey;
  if (
    key instanceof RSAPublicKey &&
    BigInt(`0x0${hex(key.modulus.valueBlock.valueHexView)}`) < LEAST_RSA_MODULUS
  )
    return 'has an RSA key of under 2048 bits';
  const fault = extensionFault(certificate);
  if (fault) return fault;

  const usage = extension(certificate, 'keyUsage');
  if (usage && !(usage.valueBlock.valueHexView[0] & USAGES[role])) return 'has a key usage that forbids this';
  const purposes = extension(certificate, 'extendedKeyUsage')?.keyPurposes;
  if (purposes && !purposes.some((purpose) => PURPOSES.includes(purpose)))
    return 'is not meant for signing code, mail or documents';
  if (role === 'issuer' && !extension(certificate, 'basicConstraints')?.cA) return 'is not an authority';
}
