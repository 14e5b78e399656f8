import { createPrivateKey } from 'node:crypto';
import { inspect } from 'node:util';
import { digests, type SignOptions, sign, verifySignatures } from '@zipwright/signing';
import { expect, test, vi } from 'vitest';
import { archive, outcome } from '../archives.js';
import { der, oid, selfSigned, sequence } from '../x509.js';

const signer = selfSigned('Ann', 0);
const { certificate } = signer;
const password = 'open-sesame';
const key = createPrivateKey(signer.key);
const locked = key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: password });

function shown(value: unknown): string {
  const all = { depth: null, showHidden: true, getters: true, maxArrayLength: null, maxStringLength: null };
  return `${inspect(value, all)}${JSON.stringify(value)}`.replace(/\s/g, '');
}

test('no extension and no error shows the key or its password', async () => {
  const scalar = Buffer.from(key.export({ format: 'jwk' }).d as string, 'base64url');
  const secrets = [scalar, Buffer.from(password)].flatMap((bytes) => [bytes.toString('hex'), bytes.join()]);
  secrets.push(password, '8675309', signer.key.split('\n')[1]);
  const plain = key.export({ type: 'pkcs8', format: 'der' });
  const accepted = [
    await sign(signer),
    await sign({ certificate, key: locked, password, scope: 'directory' }),
  ];
  const refused = [
    { certificate, key: locked, password: `${password}!` },
    { certificate, key: locked, password: 8675309 },
    { certificate: selfSigned('Bob', 1).certificate, key: locked, password },
    { certificate: signer.key, key: certificate },
    { certificate: plain, key: plain },
    { certificate, key: plain.subarray(0, -9) },
    { certificate, key: signer.key.replace('\n-----END', '=A\n-----END') },
    { pkcs12: plain, password },
  ].map((options) =>
    sign(options as SignOptions).then(
      () => expect.unreachable(),
      (error) => error,
    ),
  );
  const verifier = verifySignatures({ roots: certificate + signer.key });
  for (const value of [...accepted, verifier, ...(await Promise.all(refused))])
    for (const secret of secrets) expect(shown(value)).not.toContain(secret);
});

const PKCS = '1.2.840.113549.1';
const AES = '2.16.840.1.101.3.4.1.42';

function lockedKey(iterations: number[], derivation = `${PKCS}.5.12`, cipher = AES): Buffer {
  const parameters = sequence(
    sequence(oid(derivation), sequence(der(4, 'saltsalt'), der(2, iterations))),
    sequence(oid(cipher), der(4, new Uint8Array(16))),
  );
  return sequence(sequence(oid(`${PKCS}.5.13`), parameters), der(4, new Uint8Array(32)));
}

function pkcs12Of(keys: Uint8Array[]): Buffer {
  const data = (content: Uint8Array) => sequence(oid(`${PKCS}.7.1`), der(0xa0, der(4, content)));
  const bags = keys.map((each) => sequence(oid(`${PKCS}.12.10.1.2`), der(0xa0, each)));
  return sequence(der(2, [3]), data(sequence(data(sequence(...bags)))));
}

test.for<[string, Buffer, string]>([
  ['few iterations', lockedKey([9]), 'WRONG_PASSWORD'],
  ['just over the limit', lockedKey([0x7a, 0x12, 0x01]), 'LIMIT_EXCEEDED'],
  ['two billion iterations', lockedKey([0x7f, 255, 255, 255]), 'LIMIT_EXCEEDED'],
  ['a count of 80 bits', lockedKey(Array(10).fill(1)), 'LIMIT_EXCEEDED'],
  ['scrypt', lockedKey([9], '1.3.6.1.4.1.11591.4.11'), 'UNSUPPORTED_ENCRYPTION'],
  ['3DES under PBES2', lockedKey([9], undefined, '1.2.840.113549.3.7'), 'UNSUPPORTED_ENCRYPTION'],
])('a key locked with %s gets the right refusal at once', async ([, bytes, code]) => {
  await expect(sign({ certificate, key: bytes, password })).rejects.toMatchObject({ code });
  await expect(sign({ pkcs12: pkcs12Of([bytes]), password })).rejects.toMatchObject({ code });
});

test('without WebCrypto, signing and verifying say what they lack', async ({ onTestFinished }) => {
  const bytes = await archive([['a', 'A']], { extensions: [await sign(signer)] });
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal('crypto', {});
  await expect(sign(signer)).rejects.toThrow(/need WebCrypto/);
  expect(await outcome(bytes, verifySignatures({ roots: certificate }))).toBe('UNSUPPORTED_OPERATION');
  expect(await outcome(bytes, digests())).toBe('A');
});

test('PEM text with a megabyte of blanks is refused in one pass', () => {
  const roots = `-----BEGIN CERTIFICATE-----${' '.repeat(1 << 20)}`;
  expect(() => verifySignatures({ roots })).toThrow(/holds no certificate/);
});
