// What the authorities on a path demand of the certificates below them (RFC 5280, section 6.1).
import type { Certificate } from 'pkijs';
import { extension } from './extensions.js';
import { allowsNames } from './name-constraints.js';
import { commonName, isSelfIssued } from './names.js';
import { meetsPolicies } from './policies.js';

export function describeFault(certificate: Certificate, fault: string): string {
  return `the certificate of ${JSON.stringify(commonName(certificate))} ${fault}`;
}

/** Why a path, from a signer up to a root, is not valid, or `undefined` if it is. */
export function pathFault([signer, ...authorities]: readonly Certificate[]): string | undefined {
  // An authority that changes its key adds no level, and is not bound by its own name constraints.
  const levels: Certificate[] = [];
  for (const authority of authorities) {
    const most = extension(authority, 'basicConstraints')?.pathLenConstraint;
    if (typeof most === 'number' && levels.length > most)
      return describeFault(authority, 'allows fewer authorities below it');
    const constraints = extension(authority, 'nameConstraints');
    const outsider =
      constraints && [signer, ...levels].find((below) => !allowsNames(constraints, below, below === signer));
    if (outsider)
      return describeFault(
        outsider,
        `is outside the name constraints of ${JSON.stringify(commonName(authority))}`,
      );
    if (!isSelfIssued(authority)) levels.push(authority);
  }
  if (authorities.length && !meetsPolicies(authorities.slice(0, -1).reverse(), signer))
    return describeFault(signer, 'does not meet the policy constraints on its path');
}
