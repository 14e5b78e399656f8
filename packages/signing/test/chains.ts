// Generated certificate chains, and the verdicts of Zipwright and of openssl on them.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sign, verifySignatures } from '@zipwright/signing';
import fc from 'fast-check';
import { expect } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { archive, open } from './archives.js';
import * as x509 from './x509.js';

/** One certificate of a chain, which is listed from the root down. */
export interface Link {
  readonly extensions: Uint8Array[];
  /** Keeps the issuer's name, under a new key. */
  readonly selfIssued?: boolean;
  /** The start of the subject's name. */
  readonly prefix?: string;
}

export interface Chain {
  readonly root: string;
  readonly chain: string[];
  readonly certificate: string;
  readonly key: string;
}

export function makeChain(links: Link[], id = 0): Chain {
  let issuer: x509.Holder | undefined;
  const [root, ...chain] = links.map(({ extensions, selfIssued, prefix = 'O=Acme' }, key) => {
    const subject = { name: selfIssued && issuer ? issuer.name : `${prefix}/CN=${id} ${key}`, key };
    const certificate = x509.certify(subject, issuer ?? subject, extensions);
    issuer = subject;
    return certificate;
  });
  return { root, certificate: chain.pop() as string, chain, key: x509.keyOf(issuer as x509.Holder) };
}

/** `trusted`, or why not. */
export async function verdict({ root, ...identity }: Chain): Promise<string> {
  try {
    const bytes = await archive([['a', 'A']], { extensions: [await sign(identity)] });
    await (await open(bytes, [verifySignatures({ roots: root })])).text('a');
    return 'trusted';
  } catch (error) {
    if (!/^The signer('s certificate| is not trusted)/.test(`${(error as Error).message}`.replace('a: ', '')))
      throw error;
    return (error as Error).message;
  }
}

function opensslTrusts(chains: Chain[]): boolean[] {
  const cwd = scratch();
  writeFileSync(join(cwd, 'roots'), chains.map(({ root }) => root).join(''));
  writeFileSync(join(cwd, 'others'), chains.flatMap(({ chain }) => chain).join(''));
  for (const [id, { certificate }] of chains.entries()) writeFileSync(join(cwd, `${id}`), certificate);
  const args = 'verify -policy_check -policy anyPolicy -CAfile roots -untrusted others'.split(' ');
  const { stdout } = spawnSync('openssl', [...args, ...Object.keys(chains)], { cwd, encoding: 'utf8' });
  return chains.map((_, id) => stdout.split('\n').includes(`${id}: OK`));
}

/** One of the values in every `period` tries, and otherwise nothing. */
function sometimes<T>(period: number, values: fc.Arbitrary<T>): fc.Arbitrary<T[]> {
  return fc.tuple(fc.nat(period - 1), values).map(([roll, value]) => (roll ? [] : [value]));
}

function link(parts: fc.Arbitrary<Uint8Array[]>[], mayBeSelfIssued: boolean, prefixes = ['O=Acme']) {
  return fc.record({
    extensions: fc.tuple(...parts).map((lists) => lists.flat()),
    selfIssued: fc.nat(2).map((roll) => mayBeSelfIssued && roll === 0),
    prefix: fc.constantFrom(...prefixes),
  });
}

function chainOf(authority: fc.Arbitrary<Link>, signer: fc.Arbitrary<Link>, most: number) {
  return fc
    .tuple(fc.array(authority, { minLength: 1, maxLength: most }), signer)
    .map((links) => links.flat());
}

const some = (...values: string[]) => fc.subarray(values, { minLength: 1 });
const one = <T>(values: fc.Arbitrary<T>) => sometimes(1, values);
const plainAuthority = fc.constant([x509.authority()]);
const skip = fc.option(fc.nat(2), { nil: undefined, freq: 3 });

const unknown = sometimes(
  8,
  fc.boolean().map((critical) => x509.extension('1.2.3.4', x509.der(5), critical)),
);

const POLICIES = ['1.2.3.1', '1.2.3.2', '1.2.3.3'];
const policies = fc
  .subarray([...POLICIES, '2.5.29.32.0'])
  .map((ids) => (ids.length ? [x509.policies(ids)] : []));
const policy = fc.constantFrom(...POLICIES);
const mappings = fc.array(fc.tuple(policy, policy), { minLength: 1, maxLength: 3 }).map(x509.policyMappings);
const policyConstraints = fc
  .tuple(skip, skip, fc.boolean())
  .map(([explicit, mapping, critical]) =>
    x509.policyConstraints(mapping === undefined ? (explicit ?? 0) : explicit, mapping, critical),
  );

const bases = fc.subarray(
  [
    ...['dir:O=Acme', 'dir:O=Other', 'dns:a.test', 'dns:.a.test', 'dns:www.a.test', 'email:a.test'],
    ...['email:.a.test', 'email:ann@a.test', 'uri:a.test', 'uri:.a.test', 'ip:10.0.0.0/255.0.0.0'],
    'ip:10.1.0.0/255.255.0.0',
  ],
  { maxLength: 2 },
);
const nameConstraints = fc
  .tuple(bases, sometimes(2, bases))
  .filter((lists) => lists.flat(2).length > 0)
  .map(([permitted, excluded]) => x509.nameConstraints(permitted, excluded.flat()));
const NAMES = [
  ['dns:a.test', 'dns:WWW.A.test', 'dns:xa.test'],
  ['email:ann@A.test', 'email:Ann@a.test', 'email:ann@mail.a.test'],
  ['uri:https://a.test/x', 'uri:https://www.a.test:8/', 'uri:https://b.test/a.test'],
  ['ip:10.1.2.3', 'ip:10.2.0.1', 'ip:11.1.0.1', `ip:10${'.1'.repeat(15)}`],
];
const PREFIXES = ['O=Acme', 'O= ACME ', 'O=Acme/E=ann@a.test', 'O=Acme+CN=x', 'O=Other'];

export const FAMILIES = {
  'path lengths and unknown extensions': chainOf(
    link([one(skip.map(x509.authority)), unknown], true),
    link([unknown], true),
    5,
  ),
  policies: chainOf(
    link(
      [
        plainAuthority,
        policies,
        sometimes(2, mappings),
        one(policyConstraints),
        sometimes(3, fc.nat(2).map(x509.inhibitAnyPolicy)),
      ],
      true,
    ),
    // openssl does not count a self-issued signer toward requireExplicitPolicy, and section 6.1.5 does.
    link([policies, sometimes(5, policyConstraints)], false),
    5,
  ),
  // The signer has a name of each form, so that the one rule that is stricter than openssl's never applies.
  'name constraints': chainOf(
    link(
      [
        plainAuthority,
        sometimes(2, nameConstraints),
        sometimes(3, some(...NAMES.map(([first]) => first)).map(x509.alternativeNames)),
      ],
      true,
      PREFIXES,
    ),
    link(
      [one(fc.tuple(...NAMES.map((names) => fc.constantFrom(...names))).map(x509.alternativeNames))],
      true,
      PREFIXES,
    ),
    3,
  ),
};

export async function expectOpensslAgrees(family: fc.Arbitrary<Link[]>, seed: number, numRuns: number) {
  const chains = fc.sample(family, { seed, numRuns, unbiased: true }).map(makeChain);
  const expected = opensslTrusts(chains);
  for (const [id, chain] of chains.entries()) {
    const found = await verdict(chain);
    const shown = [found, chain.root, ...chain.chain, chain.certificate].join('\n');
    expect(found === 'trusted', `chain ${id}: ${shown}`).toBe(expected[id]);
  }
  // A family in which nearly all chains pass, or nearly none, would show little.
  const trusted = expected.filter(Boolean).length / numRuns;
  expect(Math.min(trusted, 1 - trusted)).toBeGreaterThan(0.15);
}
