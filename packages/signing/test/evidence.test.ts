import { X509Certificate } from 'node:crypto';
import { copyEntry, type ZipEntry, ZipWriter } from '@zipwright/core';
import { digestOf, sign, signerOf, zippedDirectory } from '@zipwright/signing';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { archive, digestOf as digestField, fieldsOf, hashOf, open, type Row } from './archives.js';
import { selfSigned } from './x509.js';

const [ann, bob] = [selfSigned('Ann', 0), selfSigned('Bob', 1)];
const rows: Row[] = [['a', 'A'], ['d/']];

test('an entry tells its best digest', async () => {
  const reader = await open(
    await archive([
      ['both', 'A', { extraFields: [digestField('A', 'sha1'), digestField('A')] }],
      ['old', 'A', { extraFields: [digestField('A', 'sha1')] }],
      ['unknown', 'A', { extraFields: [digestField('A', 'md5')] }],
    ]),
  );
  expect([...reader.entries()].map(digestOf)).toEqual([
    { algorithm: 'sha256', value: hashOf('A').toString('hex') },
    { algorithm: 'sha1', value: hashOf('A', 'sha1').toString('hex') },
    undefined,
  ]);
});

test('an entry tells the signer whose signature a verifier would check', async () => {
  const fingerprint = new X509Certificate(ann.certificate).fingerprint256.replaceAll(':', '').toLowerCase();
  const each = await open(await archive(rows, { extensions: [await sign(ann)] }));
  const { certificate } = ann;
  expect(await signerOf(each, 'a')).toEqual({ name: 'Ann', certificate, fingerprint, scope: 'entries' });
  expect(await signerOf(each, 'd/')).toBeUndefined();

  const store = memory();
  const writer = await ZipWriter.create(store, { extensions: [await sign({ ...bob, scope: 'directory' })] });
  for (const entry of each.entries()) await copyEntry(writer, each, entry);
  await writer.close();
  const whole = await open(store.bytes());
  for (const entry of whole.entries())
    expect(await signerOf(whole, entry)).toMatchObject({ name: 'Bob', scope: 'directory' });

  const unsigned = await open(await archive([['other', 'A']], { extensions: [zippedDirectory()] }));
  expect(await signerOf(unsigned, 'other')).toBeUndefined();
  await expect(signerOf(whole, unsigned.entryAt(0) as ZipEntry)).rejects.toMatchObject({
    code: 'ENTRY_NOT_FOUND',
  });
});

test('a signature that is damaged, or made for another digest, names no signer', async () => {
  const [, signature] = await fieldsOf(await archive(rows, { extensions: [await sign(ann)] }));
  for (const extraFields of [
    [digestField('B'), signature],
    [{ ...signature, data: signature.data.subarray(9) }],
  ]) {
    const reader = await open(await archive([['a', 'B', { extraFields }]]));
    await expect(signerOf(reader, 'a')).rejects.toMatchObject({ code: 'SIGNATURE_INVALID', entry: 'a' });
  }
});
