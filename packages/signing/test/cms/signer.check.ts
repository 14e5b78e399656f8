import { createPrivateKey, X509Certificate } from 'node:crypto';
import { type SignOptions, sign, verifySignatures } from '@zipwright/signing';
import { beforeEach, expect, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { archive, digestOf, fieldsOf, hashOf, outcome, SIGNATURE } from '../archives.js';
import { AUTHORITY, issue, opensslSign, type Party } from '../pki.js';

beforeEach((context) => needTools(context, 'openssl'));

async function roundTrip(identity: SignOptions, root: Party): Promise<string> {
  const bytes = await archive([['a', 'A']], { extensions: [await sign(identity)] });
  return outcome(bytes, verifySignatures({ roots: root.certificate }));
}

test.for([2048, 'P-256', 'P-384', 'P-521'])('%s: signatures go both ways with openssl', async (kind) => {
  const folder = scratch();
  const root = issue(folder, 'root', { extensions: AUTHORITY });
  const middle = issue(folder, 'middle', { issuer: root, extensions: AUTHORITY });
  const signer = issue(folder, 'signer', { issuer: middle, kind });
  const extensions = [await sign({ ...signer, chain: middle.certificate })];
  // Several, because the encoding of an ECDSA signature depends on its leading bits.
  for (const content of ['', 'A', 'B', 'C']) {
    const [digest, { id, data }] = await fieldsOf(await archive([['a', content]], { extensions }));
    expect([digest, id]).toEqual([digestOf(content), SIGNATURE]);
    const cms = (...args: string[]) => run('openssl', ['cms', '-inform', 'DER', ...args], { input: data });
    expect(cms('-verify', '-binary', '-CAfile', root.certificateFile)).toEqual(hashOf(content));
    if (!content) expect(new Uint8Array(cms('-cmsout', '-outform', 'DER'))).toEqual(data);
  }
  const variants = [[], ['-noattr'], ['-stream', '-md', 'sha512'], ['-keyid']];
  if (kind === 2048) variants.push(['-keyopt', 'rsa_padding_mode:pss']);
  for (const flags of variants) {
    const extraFields = [
      digestOf('A'),
      { id: SIGNATURE, data: opensslSign(signer, hashOf('A'), flags, [middle]) },
    ];
    const bytes = await archive([['a', 'A', { extraFields }]]);
    expect(await outcome(bytes, verifySignatures({ roots: root.certificate })), `${flags}`).toBe('A');
  }
});

test.for([2048, 'P-256'])('%s: keys load from PEM, DER and PKCS#12', async (kind) => {
  const folder = scratch();
  const root = issue(folder, 'root', { extensions: AUTHORITY });
  const middle = issue(folder, 'middle', { issuer: root, extensions: AUTHORITY });
  const signer = issue(folder, 'signer', { issuer: middle, kind });
  const certificate = middle.certificate + signer.certificate;
  const key = createPrivateKey(signer.key);
  const password = 'pässword';
  const locked = key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: password });
  const p12 = (secret: string, ...flags: string[]) =>
    run('openssl', [
      ...['pkcs12', '-export', '-in', signer.certificateFile, '-inkey', signer.keyFile],
      ...['-certfile', middle.certificateFile, '-passout', `pass:${secret}`, ...flags],
    ]);
  const pkcs12 = p12(password);
  const identities: SignOptions[] = [
    { certificate, key: key.export({ type: kind === 2048 ? 'pkcs1' : 'sec1', format: 'pem' }) },
    { certificate, key: locked, password },
    { certificate: Buffer.from(certificate + signer.key), key: Buffer.from(certificate + signer.key) },
    {
      certificate: new X509Certificate(signer.certificate).raw,
      key: key.export({ type: 'pkcs8', format: 'der' }),
      chain: [middle.certificate],
    },
    { pkcs12, password },
    { pkcs12: p12(password, '-legacy'), password },
    { pkcs12: p12('') },
    { pkcs12: p12('', '-keypbe', 'NONE', '-certpbe', 'NONE') },
  ];
  for (const identity of identities) expect(await roundTrip(identity, root)).toBe('A');

  const refused: [SignOptions, string][] = [
    [{ pkcs12 }, 'PASSWORD_REQUIRED'],
    [{ pkcs12, password: 'other' }, 'WRONG_PASSWORD'],
    [{ certificate, key: locked }, 'PASSWORD_REQUIRED'],
    [{ certificate, key: locked, password: 'other' }, 'WRONG_PASSWORD'],
    [{ pkcs12: p12(password, '-legacy', '-keypbe', 'PBE-SHA1-RC4-128'), password }, 'UNSUPPORTED_ENCRYPTION'],
  ];
  for (const [identity, code] of refused) await expect(sign(identity)).rejects.toMatchObject({ code });
});

test("a caller's mistakes are refused before anything is written", async () => {
  const folder = scratch();
  const [one, other] = [issue(folder, 'one'), issue(folder, 'other')];
  for (const identity of [
    { ...one, key: other.key },
    { ...one, key: 'key.pem' },
    { ...one, certificate: Uint8Array.of(1, 2) },
    { pkcs12: Uint8Array.of(1, 2) },
  ]) {
    await expect(sign(identity)).rejects.toThrow(TypeError);
  }
  await expect(sign(issue(folder, 'tls', { extensions: ['extendedKeyUsage=serverAuth'] }))).rejects.toThrow(
    RangeError,
  );
  await expect(sign({ ...one, scope: 'all' as never })).rejects.toThrow(RangeError);
  for (const roots of [[], 'root.pem', undefined as never])
    expect(() => verifySignatures({ roots })).toThrow(TypeError);
  expect(() => verifySignatures({ roots: one.certificate, at: new Date(Number.NaN) })).toThrow(TypeError);
  expect(() => verifySignatures({ roots: one.certificate, required: 'yes' as never })).toThrow(RangeError);
});
