import { verifySignatures } from '@zipwright/signing';
import { beforeEach, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools } from '../../../../test/support/tools.js';
import { archive, hashOf, outcome, SIGNATURE } from '../archives.js';
import { AUTHORITY, issue, opensslSign, type Party, type Profile } from '../pki.js';

beforeEach((context) => needTools(context, 'openssl'));

const UNTRUSTED = 'SIGNATURE_UNTRUSTED';

async function verdict(signer: Party, chain: Party[], roots: Party[], days = 0): Promise<string> {
  const extraFields = [{ id: SIGNATURE, data: opensslSign(signer, hashOf('A'), [], chain) }];
  const at = new Date(Date.now() + days * 86_400_000);
  const verifier = verifySignatures({ roots: roots.map(({ certificate }) => certificate), at });
  return outcome(await archive([['a', 'A', { extraFields }]]), verifier);
}

test.for<[string, { root?: Profile; middle?: Profile; signer?: Profile; days?: number }, string]>([
  ['a sound chain', { days: 2 }, 'A'],
  ['a code signer', { signer: { extensions: ['extendedKeyUsage=critical,codeSigning'] } }, 'A'],
  ['a path length that fits', { middle: { extensions: ['basicConstraints=CA:TRUE,pathlen:0'] } }, 'A'],
  ['a path that is too long', { root: { extensions: ['basicConstraints=CA:TRUE,pathlen:0'] } }, UNTRUSTED],
  ['certificates of the future', { days: -1 }, UNTRUSTED],
  ['an expired signer', { signer: { days: 1 }, days: 2 }, UNTRUSTED],
  ['an expired intermediate', { middle: { days: 1 }, days: 2 }, UNTRUSTED],
  ['an expired root', { root: { days: 1 }, days: 2 }, UNTRUSTED],
  ['a key for encryption', { signer: { extensions: ['keyUsage=keyAgreement'] } }, UNTRUSTED],
  ['a TLS certificate', { signer: { extensions: ['extendedKeyUsage=serverAuth'] } }, UNTRUSTED],
  ['an issuer that is no authority', { middle: { extensions: ['basicConstraints=CA:FALSE'] } }, UNTRUSTED],
  [
    'an issuer that may not certify',
    { middle: { extensions: [AUTHORITY[0], 'keyUsage=cRLSign'] } },
    UNTRUSTED,
  ],
  [
    'name constraints',
    { middle: { extensions: [...AUTHORITY, 'nameConstraints=permitted;DNS:a.test'] } },
    UNTRUSTED,
  ],
  ['an unknown critical extension', { signer: { extensions: ['1.2.3.4=critical,ASN1:NULL'] } }, UNTRUSTED],
  ['a certificate signed with SHA-1', { signer: { hash: 'sha1' } }, UNTRUSTED],
  ['a short RSA key', { signer: { kind: 1024 } }, UNTRUSTED],
])('%s', async ([, profiles, expected]) => {
  const folder = scratch();
  const root = issue(folder, 'root', { extensions: AUTHORITY, ...profiles.root });
  const middle = issue(folder, 'middle', { issuer: root, extensions: AUTHORITY, ...profiles.middle });
  const signer = issue(folder, 'signer', { issuer: middle, ...profiles.signer });
  expect(await verdict(signer, [middle], [root], profiles.days)).toBe(expected);
});

test('trust comes from the roots alone', async () => {
  const folder = scratch();
  const [root, namesake] = [1, 2].map(() => issue(folder, 'root', { extensions: AUTHORITY }));
  const [signer, stranger] = [root, namesake].map((issuer) => issue(folder, 'signer', { issuer }));
  expect(await verdict(signer, [], [namesake, root])).toBe('A');
  expect(await verdict(signer, [], [signer])).toBe('A');
  expect(await verdict(stranger, [namesake], [root])).toBe(UNTRUSTED);
  expect(await verdict(stranger, [signer, root], [root])).toBe(UNTRUSTED);
});

test('authorities that certify each other end the search', async () => {
  const folder = scratch();
  const first = issue(folder, 'a', { extensions: AUTHORITY });
  const b = issue(folder, 'b', { issuer: first, extensions: AUTHORITY });
  const a = issue(folder, 'a', { issuer: b, key: first.key, extensions: AUTHORITY });
  const signer = issue(folder, 'signer', { issuer: a });
  expect(await verdict(signer, [a, b], [issue(folder, 'root')])).toBe(UNTRUSTED);
  expect(await verdict(signer, [a, b], [first])).toBe('A');
});
