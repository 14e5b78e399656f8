import { fileURLToPath } from 'node:url';
import { createContext, runInContext } from 'node:vm';
import type * as signing from '@zipwright/signing';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { loadCommonJs } from '../../../test/support/commonjs.js';
import { archive, outcome } from './archives.js';
import { selfSigned } from './x509.js';

async function bundle(names: string): Promise<string> {
  const contents = `export { ${names} } from '@zipwright/signing';`;
  const stdin = { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) };
  return (await build({ stdin, bundle: true, format: 'esm', write: false })).outputFiles[0].text;
}

test('a browser bundle has pkijs only if it uses signatures', async () => {
  expect(await bundle('digests, digestOf, zippedDirectory')).not.toContain('pkijs');
  expect(await bundle('verifySignatures')).toContain('pkijs');
});

test('in a realm like that of jsdom, digests work and signatures say what they lack', async () => {
  const realm = createContext({ atob, crypto: {} });
  const entry = new URL('../dist/cjs/commonjs.js', import.meta.url);
  const { digests, sign, verifySignatures } = loadCommonJs<typeof signing>(entry, (source) =>
    runInContext(source, realm),
  );
  const signer = selfSigned('Ann', 0);
  const bytes = await archive([['a', Buffer.from('A')]], { extensions: [digests()] });
  expect(await outcome(Buffer.from(bytes), digests())).toBe('A');
  const verifier = verifySignatures({ roots: Buffer.from(signer.certificate), at: new Date() });
  expect(await outcome(bytes, verifier)).toBe('SIGNATURE_MISSING');
  await expect(sign(signer)).rejects.toThrow(/need WebCrypto/);
});
