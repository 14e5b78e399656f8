// Certificate policies (RFC 5280, section 6.1). The caller asks for no policy in particular, so all that
// matters is whether the policy tree survives. Its last level tells that, and cannot grow exponentially.
import type { Certificate } from 'pkijs';
import { extension } from './extensions.js';
import { isSelfIssued } from './names.js';

const ANY_POLICY = '2.5.29.32.0';

/** The policies that hold down to a certificate, of those that the one above it expects. */
function validPolicies(
  certificate: Certificate,
  expected: ReadonlySet<string>,
  allowsAny: boolean,
): string[] {
  const stated = extension(certificate, 'policies')?.certificatePolicies ?? [];
  return [...new Set(stated.map(({ policyIdentifier }) => policyIdentifier))].flatMap((policy) => {
    if (policy === ANY_POLICY) return allowsAny ? [...expected] : [];
    return expected.has(policy) || expected.has(ANY_POLICY) ? [policy] : [];
  });
}

/** What an authority expects below it. Where mapping is inhibited, a policy that it maps ends there. */
function mapPolicies(
  valid: ReadonlySet<string>,
  authority: Certificate,
  allowsMapping: boolean,
): Set<string> {
  const mappings = extension(authority, 'policyMappings')?.mappings ?? [];
  const expected = new Set(valid);
  for (const { issuerDomainPolicy } of mappings) expected.delete(issuerDomainPolicy);
  for (const { issuerDomainPolicy, subjectDomainPolicy } of allowsMapping ? mappings : [])
    if (valid.has(issuerDomainPolicy)) expected.add(subjectDomainPolicy);
  return expected;
}

function mapsAnyPolicy(authority: Certificate): boolean {
  return !!extension(authority, 'policyMappings')?.mappings.some(
    ({ issuerDomainPolicy, subjectDomainPolicy }) =>
      issuerDomainPolicy === ANY_POLICY || subjectDomainPolicy === ANY_POLICY,
  );
}

/** Whether the policy constraints are met. `authorities` run from below the root down to the signer's issuer. */
export function meetsPolicies(authorities: readonly Certificate[], signer: Certificate): boolean {
  let expected = new Set([ANY_POLICY]);
  // How many more certificates may do without a policy, map policies, and state anyPolicy.
  let [withoutPolicy, withMapping, withAny] = [Infinity, Infinity, Infinity];
  for (const authority of authorities) {
    if (mapsAnyPolicy(authority)) return false;
    const selfIssued = isSelfIssued(authority);
    const valid = new Set(validPolicies(authority, expected, withAny > 0 || selfIssued));
    expected = mapPolicies(valid, authority, withMapping > 0);

    const step = selfIssued ? 0 : 1;
    const constraints = extension(authority, 'policyConstraints');
    const inhibitAny = extension(authority, 'inhibitAnyPolicy')?.valueBlock.valueDec;
    withoutPolicy = Math.min(withoutPolicy - step, constraints?.requireExplicitPolicy ?? Infinity);
    withMapping = Math.min(withMapping - step, constraints?.inhibitPolicyMapping ?? Infinity);
    withAny = Math.min(withAny - step, inhibitAny ?? Infinity);
  }
  const needsPolicy =
    withoutPolicy <= 1 || extension(signer, 'policyConstraints')?.requireExplicitPolicy === 0;
  return !needsPolicy || validPolicies(signer, expected, withAny > 0).length > 0;
}
