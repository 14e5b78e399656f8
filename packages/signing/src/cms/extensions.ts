// The certificate extensions that are honoured (RFC 5280, section 4.2).
import { BitString, Integer } from 'asn1js';
import {
  AltName,
  BasicConstraints,
  type Certificate,
  CertificatePolicies,
  ExtKeyUsage,
  NameConstraints,
  PolicyConstraints,
  PolicyMappings,
} from 'pkijs';

const KNOWN = {
  keyUsage: { id: '2.5.29.15', type: BitString },
  alternativeNames: { id: '2.5.29.17', type: AltName },
  basicConstraints: { id: '2.5.29.19', type: BasicConstraints },
  nameConstraints: { id: '2.5.29.30', type: NameConstraints },
  policies: { id: '2.5.29.32', type: CertificatePolicies },
  policyMappings: { id: '2.5.29.33', type: PolicyMappings },
  policyConstraints: { id: '2.5.29.36', type: PolicyConstraints },
  extendedKeyUsage: { id: '2.5.29.37', type: ExtKeyUsage },
  inhibitAnyPolicy: { id: '2.5.29.54', type: Integer },
} as const;

/** An extension's value. It has its type once the certificate has passed {@link extensionFault}. */
export function extension<Name extends keyof typeof KNOWN>(
  { extensions = [] }: Certificate,
  name: Name,
): InstanceType<(typeof KNOWN)[Name]['type']> | undefined {
  return extensions.find(({ extnID }) => extnID === KNOWN[name].id)?.parsedValue;
}

/** Why the extensions cannot be honoured, or `undefined` if they can. */
export function extensionFault({ extensions = [] }: Certificate): string | undefined {
  const seen = new Set<string>();
  for (const item of extensions) {
    const id = item.extnID;
    const known = Object.values(KNOWN).find((each) => each.id === id);
    if (!known) {
      if (item.critical) return `has the extension ${id}, which is not supported`;
      continue;
    }
    if (seen.has(id)) return `has the extension ${id} twice`;
    seen.add(id);
    // pkijs turns a damaged value into an empty one, which would constrain nothing.
    if (!(item.parsedValue instanceof known.type) || 'parsingError' in item.parsedValue)
      return `has a damaged extension ${id}`;
  }
}
