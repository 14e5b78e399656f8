import { sign } from '@zipwright/signing';
import { expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { expectOpensslAgrees, FAMILIES, type Link, makeChain, verdict } from '../chains.js';
import * as x509 from '../x509.js';

const ca = (...extensions: Uint8Array[]): Link => ({ extensions: [x509.authority(), ...extensions] });
const last: Link = { extensions: [x509.authority(0)] };
const signer = (...extensions: Uint8Array[]): Link => ({ extensions });
const named = (...names: string[]) => signer(x509.alternativeNames(names));
const only = (...bases: string[]) => ca(x509.nameConstraints(bases));
const not = (...bases: string[]) => ca(x509.nameConstraints([], bases));
const many = (form: string) => Array.from({ length: 300 }, (_, index) => `${form}:${index}.test`);
const [P, Q, ANY] = ['1.2.3.1', '1.2.3.2', '2.5.29.32.0'];
const demanding = (...more: Uint8Array[]) => ca(x509.policyConstraints(0), x509.policies([P]), ...more);
const [TRUSTED, POLICY, NAME] = [/^trusted$/, /policy constraints/, /name constraints/];

test.for(Object.entries(FAMILIES))('%s: openssl verify agrees', async ([, family], context) => {
  needTools(context, 'openssl');
  await expectOpensslAgrees(family, 1, 15);
});

test.for<[string, Link[], RegExp]>([
  ['a new key of the root adds no level', [last, { ...last, selfIssued: true }, signer()], TRUSTED],
  ['another authority does', [last, last, signer()], /fewer authorities/],
  ['a required policy', [ca(), demanding(), signer(x509.policies([P]))], TRUSTED],
  ['another policy', [ca(), demanding(), signer(x509.policies([Q]))], POLICY],
  [
    'a demand that is not critical',
    [ca(), ca(x509.policyConstraints(0, undefined, false)), signer()],
    POLICY,
  ],
  [
    'a self-issued signer counts',
    [ca(), ca(x509.policyConstraints(1)), { ...signer(), selfIssued: true }],
    POLICY,
  ],
  ['a mapped policy', [ca(), demanding(x509.policyMappings([[P, Q]])), signer(x509.policies([Q]))], TRUSTED],
  ['a mapping to anyPolicy', [ca(), ca(x509.policyMappings([[P, ANY]])), signer()], POLICY],
  [
    'an inhibited anyPolicy',
    [ca(), demanding(x509.inhibitAnyPolicy(0)), signer(x509.policies([ANY]))],
    POLICY,
  ],
  ['a permitted name', [only('email:a.test'), named('email:ann@a.test')], TRUSTED],
  ['a signer with no name of the permitted form', [only('dns:a.test'), signer()], NAME],
  ['an excluded host with a last dot', [not('dns:a.test'), named('dns:a.test.')], NAME],
  ['an excluded host after a user', [not('uri:a.test'), named('uri:https://b.test@a.test/')], NAME],
  ['a URI without a host', [not('uri:a.test'), named('uri:urn:a')], NAME],
  ['a mailbox that is not ASCII', [not('email:a.test'), named('utf8:å@a.test')], NAME],
  ['a form that cannot be compared', [not('id:1.2.3'), named('id:1.2.4')], NAME],
  ['such a form that nobody uses', [not('id:1.2.3'), signer()], TRUSTED],
  ['too many names for too many constraints', [not(...many('dns')), named(...many('email'))], NAME],
  ['damaged constraints', [ca(x509.extension('2.5.29.30', x509.der(5))), signer()], /damaged extension/],
  ['an extension that comes twice', [ca(x509.authority(0)), ca(), signer()], /twice/],
])('%s', async ([, links, expected]) => {
  expect(await verdict(makeChain(links))).toMatch(expected);
});

const [root, middle, leaf] = ['CN=root', 'CN=middle', 'CN=leaf'].map((name, key) => ({ name, key }));
const { extensions } = ca();
const identity = { certificate: x509.certify(leaf, middle), key: x509.keyOf(leaf) };
const anchor = x509.certify(root, root, extensions);

test('a longer path counts when the shortest breaks a constraint', async () => {
  const bridge = { name: 'CN=bridge', key: 3 };
  const short = x509.certify(middle, root, demanding().extensions);
  const long = [x509.certify(middle, bridge, extensions), x509.certify(bridge, root, extensions)];
  expect(await verdict({ ...identity, root: anchor, chain: [short] })).toMatch(POLICY);
  expect(await verdict({ ...identity, root: anchor, chain: [short, ...long] })).toBe('trusted');
});

test('after a change of key, the old root and the new one both lead to signers of either', async () => {
  const renewed = { ...root, key: 3 };
  const chain = [x509.certify(renewed, root, last.extensions), x509.certify(root, renewed, last.extensions)];
  for (const trusted of [root, renewed]) {
    for (const issuer of [root, renewed]) {
      const certificate = x509.certify(leaf, issuer);
      const anchor = x509.certify(trusted, trusted, last.extensions);
      expect(await verdict({ ...identity, certificate, chain, root: anchor })).toBe('trusted');
    }
  }
});

test('authorities that all certify each other are given up on', async () => {
  const holders = [1, 3, 4, 5].map((key) => ({ ...middle, key }));
  const chain = holders.flatMap((subject) =>
    holders.filter((issuer) => issuer !== subject).map((issuer) => x509.certify(subject, issuer, extensions)),
  );
  expect(await verdict({ ...identity, root: anchor, chain })).toMatch(/too many paths/);
});

test('a chain may have 16 certificates, and signing refuses a longer one', async () => {
  const chainOf = (length: number) => makeChain([...Array.from({ length }, () => ca()), signer()]);
  expect(await verdict(chainOf(16))).toBe('trusted');
  await expect(sign(chainOf(17))).rejects.toThrow(/at most 16/);
});
