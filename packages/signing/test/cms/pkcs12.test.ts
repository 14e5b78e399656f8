import { createCipheriv, createPrivateKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sign, verifySignatures } from '@zipwright/signing';
import { expect, type TestContext, test } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { archive, outcome } from '../archives.js';
import { der, oid, selfSigned, sequence } from '../x509.js';

const signer = selfSigned('Ann', 0);
const TRIPLE_DES = ['-keypbe', 'PBE-SHA1-3DES', '-certpbe', 'PBE-SHA1-3DES', '-macalg', 'sha1'];
/** Windows adds the name of its provider and the key's usage. */
const WINDOWS = [
  ...TRIPLE_DES,
  '-iter',
  '2000',
  '-keysig',
  '-LMK',
  '-CSP',
  'Microsoft Strong Cryptographic Provider',
];

function exported(context: TestContext, password: string, flags: string[]): Buffer {
  needTools(context, 'openssl');
  const path = join(scratch(), 'signer.pem');
  writeFileSync(path, signer.certificate + signer.key);
  return run('openssl', ['pkcs12', '-export', '-in', path, '-passout', `pass:${password}`, ...flags]);
}

async function roundTrip(identity: Parameters<typeof sign>[0]): Promise<string> {
  const bytes = await archive([['a', 'A']], { extensions: [await sign(identity)] });
  return outcome(bytes, verifySignatures({ roots: signer.certificate }));
}

test.for<[string, string, string[]]>([
  ['3DES with the attributes of Windows', 'secret', WINDOWS],
  ['3DES and RC2', 'secret', ['-legacy']],
  ['an empty password', '', TRIPLE_DES],
  ['one iteration', 'secret', [...TRIPLE_DES, '-noiter']],
  ['a password outside Latin-1 that spans two blocks of the hash', 'пароль🔑'.repeat(5), TRIPLE_DES],
])('a file under %s signs', async ([, password, flags], context) => {
  expect(await roundTrip({ pkcs12: exported(context, password, flags), password })).toBe('A');
});

test('a missing or wrong password is told', async (context) => {
  const pkcs12 = exported(context, 'secret', ['-legacy']);
  await expect(sign({ pkcs12 })).rejects.toMatchObject({ code: 'PASSWORD_REQUIRED' });
  await expect(sign({ pkcs12, password: 'other' })).rejects.toMatchObject({ code: 'WRONG_PASSWORD' });
});

function underTripleDes(iterations: number[], data: Uint8Array): Buffer {
  const parameters = sequence(der(4, 'saltsalt'), der(2, iterations));
  return sequence(sequence(oid('1.2.840.113549.1.12.1.3'), parameters), der(4, data));
}

test('a key that was encrypted with no password at all signs', async (context) => {
  needTools(context, 'openssl');
  const derive = (id: number, length: number) => {
    const options = ['digest:SHA1', 'pass:', 'salt:saltsalt', 'iter:9', `id:${id}`].flatMap((each) => [
      '-kdfopt',
      each,
    ]);
    return run('openssl', ['kdf', '-binary', '-keylen', `${length}`, ...options, 'PKCS12KDF']);
  };
  const cipher = createCipheriv('des-ede3-cbc', derive(1, 24), derive(2, 8));
  const plain = createPrivateKey(signer.key).export({ type: 'pkcs8', format: 'der' });
  const key = underTripleDes([9], Buffer.concat([cipher.update(plain), cipher.final()]));
  expect(await roundTrip({ certificate: signer.certificate, key })).toBe('A');
});

test.for<[string, Buffer, string]>([
  [
    'just over two million iterations',
    underTripleDes([0x1e, 0x84, 0x81], new Uint8Array(8)),
    'LIMIT_EXCEEDED',
  ],
  ['two billion iterations', underTripleDes([0x7f, 255, 255, 255], new Uint8Array(8)), 'LIMIT_EXCEEDED'],
  ['a partial block', underTripleDes([9], new Uint8Array(13)), 'WRONG_PASSWORD'],
  ['no data', underTripleDes([9], new Uint8Array()), 'WRONG_PASSWORD'],
])('a key under 3DES with %s is refused at once', async ([, key, code]) => {
  await expect(sign({ certificate: signer.certificate, key, password: 'secret' })).rejects.toMatchObject({
    code,
  });
});
