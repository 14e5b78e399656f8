import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import type * as signing from '@zipwright/signing';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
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
  const module = { exports: {} as typeof signing };
  const require = createRequire(import.meta.url);
  const source = readFileSync(require.resolve('../dist/cjs/commonjs.js'), 'utf8');
  runInNewContext(source, { module, require, atob, crypto: {} });
  const { digests, sign, verifySignatures } = module.exports;
  const signer = selfSigned('Ann', 0);
  const bytes = await archive([['a', Buffer.from('A')]], { extensions: [digests()] });
  expect(await outcome(Buffer.from(bytes), digests())).toBe('A');
  const verifier = verifySignatures({ roots: Buffer.from(signer.certificate), at: new Date() });
  expect(await outcome(bytes, verifier)).toBe('SIGNATURE_MISSING');
  await expect(sign(signer)).rejects.toThrow(/need WebCrypto/);
});
