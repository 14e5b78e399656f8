// CMS SignedData (RFC 5652) whose embedded content is a SHA-256 digest.
import { ZipError } from '@zipwright/core';
import { ObjectIdentifier, OctetString, Sequence, Utf8String } from 'asn1js';
import {
  Attribute,
  Certificate,
  ContentInfo,
  EncapsulatedContentInfo,
  IssuerAndSerialNumber,
  SignedAndUnsignedAttributes,
  SignedData,
  SignerInfo,
} from 'pkijs';
import { ALGORITHMS, hex } from '../fields.js';
import { isStrongHash } from './certificate.js';
import { engine } from './engine.js';

const CONTENT_TYPE = '1.2.840.113549.1.9.3';
const MESSAGE_DIGEST = '1.2.840.113549.1.9.4';
/** RFC 2634, section 2.9. Verifiers that do not know it ignore it. */
const CONTENT_HINTS = '1.2.840.113549.1.9.16.2.4';
const ENTRY_HINT = 'ZIP entry';

/** What a signature says. */
export interface Statement {
  readonly digest: Uint8Array;
  /** Whether the signer said that this is an ordinary entry's digest, and not a directory's. */
  readonly forEntry: boolean;
}

export interface Signer {
  readonly key: CryptoKey;
  readonly certificate: Certificate;
  /** All that travel with a signature, the signer's own included. */
  readonly certificates: readonly Certificate[];
}

/** DER orders the members of a set by their encoding. */
function asSet<T extends Attribute | Certificate>(members: readonly T[]): T[] {
  const encoded = new Map(members.map((member) => [hex(new Uint8Array(member.toSchema().toBER())), member]));
  return [...encoded].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, member]) => member);
}

export async function createSignature(signer: Signer, { digest, forEntry }: Statement): Promise<Uint8Array> {
  const content = new Uint8Array(digest);
  const data = new ObjectIdentifier({ value: ContentInfo.DATA });
  const hash = new OctetString({ valueHex: await crypto.subtle.digest('SHA-256', content) });
  const hint = new Sequence({ value: [new Utf8String({ value: ENTRY_HINT }), data] });
  const attributes = asSet([
    new Attribute({ type: CONTENT_TYPE, values: [data] }),
    new Attribute({ type: MESSAGE_DIGEST, values: [hash] }),
    ...(forEntry ? [new Attribute({ type: CONTENT_HINTS, values: [hint] })] : []),
  ]);
  const encapContentInfo = new EncapsulatedContentInfo({ eContentType: ContentInfo.DATA });
  // The constructor would cut it into pieces, which is BER but not DER.
  encapContentInfo.eContent = new OctetString({ valueHex: content });
  const { issuer, serialNumber } = signer.certificate;
  const signed = new SignedData({
    version: 1,
    encapContentInfo,
    certificates: asSet(signer.certificates),
    signerInfos: [
      new SignerInfo({
        version: 1,
        sid: new IssuerAndSerialNumber({ issuer, serialNumber }),
        signedAttrs: new SignedAndUnsignedAttributes({ type: 0, attributes }),
      }),
    ],
  });
  await signed.sign(signer.key, 0, 'SHA-256', undefined, engine());
  const info = new ContentInfo({ contentType: ContentInfo.SIGNED_DATA, content: signed.toSchema() });
  return new Uint8Array(info.toSchema().toBER());
}

interface OpenedSignature {
  readonly statement: Statement;
  readonly signer: Certificate;
  readonly certificates: readonly Certificate[];
}

async function readSignature(signature: Uint8Array): Promise<OpenedSignature> {
  const signed = new SignedData({ schema: ContentInfo.fromBER(new Uint8Array(signature)).content });
  const { eContentType, eContent } = signed.encapContentInfo;
  const content = eContentType === ContentInfo.DATA && eContent instanceof OctetString && eContent.getValue();
  if (!content || content.byteLength !== ALGORITHMS.sha256.length)
    throw new Error('it holds no SHA-256 digest');
  const [info] = signed.signerInfos;
  if (!info) throw new Error('it has no signer');
  const { name } = engine().getAlgorithmByOID(info.digestAlgorithm.algorithmId, true);
  // A plain RSA signature names no hash of its own.
  if (![name, engine().getHashAlgorithm(info.signatureAlgorithm) || name].every(isStrongHash))
    throw new Error('it uses a weak hash');
  const { signatureVerified, signerCertificate } = await signed.verify(
    { signer: 0, extendedMode: true },
    engine(),
  );
  if (!signatureVerified || !signerCertificate) throw new Error("it does not match the signer's key");
  // The type beside the content is not signed, so a signature on another type could pose as one on data.
  const signedType = info.signedAttrs?.attributes.find(({ type }) => type === CONTENT_TYPE);
  if (signedType && signedType.values[0].getValue() !== ContentInfo.DATA)
    throw new Error('it was made for another type of content');
  const forEntry = !!info.signedAttrs?.attributes.some(
    ({ type, values }) =>
      type === CONTENT_HINTS && values[0]?.valueBlock.value[0]?.valueBlock.value === ENTRY_HINT,
  );
  return {
    statement: { digest: new Uint8Array(content), forEntry },
    signer: signerCertificate,
    certificates: (signed.certificates ?? []).filter((item) => item instanceof Certificate),
  };
}

/** Fails unless the first signer's signature is right. Whether to trust that signer is left open. */
export function openSignature(signature: Uint8Array, entry?: string): Promise<OpenedSignature> {
  return readSignature(signature).catch((cause) => {
    throw new ZipError('SIGNATURE_INVALID', `The signature is not valid (${cause.message})`, {
      entry,
      cause,
    });
  });
}
