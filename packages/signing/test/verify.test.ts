import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import {
  copyEntry,
  type Extension,
  type ExtraField,
  salvage,
  ZipEditor,
  ZipReader,
  ZipWriter,
} from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { digests, sign, verifySignatures, zippedDirectory } from '@zipwright/signing';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { needTools } from '../../../test/support/tools.js';
import {
  altered,
  archive,
  digestOf,
  fieldsOf,
  hashOf,
  open,
  outcome,
  type Row,
  SIGNATURE,
} from './archives.js';
import { opensslSign } from './pki.js';
import { oid, selfSigned } from './x509.js';

const signer = selfSigned('Ann', 0);
const verifier = (required?: boolean | 'directory'): Extension =>
  verifySignatures({ roots: signer.certificate, required });
const unchecked = { checks: { crc: false } };

function signedByOpenssl(content: Uint8Array, flags: string[] = []): Uint8Array {
  const [certificateFile, keyFile] = ['signer.pem', 'signer.key'].map((name) => join(scratch(), name));
  writeFileSync(certificateFile, signer.certificate);
  writeFileSync(keyFile, signer.key);
  return opensslSign({ ...signer, certificateFile, keyFile }, content, flags);
}

/** Seals the zipped directory with the given fields, and entries with none. */
function sealListing(fields: (content: Uint8Array) => ExtraField[]): Extension {
  const chunks: Uint8Array[] = [];
  const seal = {
    update: (chunk: Uint8Array) => void chunks.push(chunk),
    finish: () => fields(Buffer.concat(chunks)),
  };
  return { ...zippedDirectory(), seal: ({ isListing }) => (isListing ? seal : undefined) };
}

test('unsigned, altered and untrusted entries are refused', async () => {
  const by = async (party: typeof signer) =>
    fieldsOf(await archive([['a', 'A']], { extensions: [await sign(party)] }));
  const [digest, signature] = await by(signer);
  const signed = (data: Uint8Array): ExtraField[] => [{ id: SIGNATURE, data }];
  const flipped = signature.data.map((byte, at) => (at === signature.data.length - 1 ? byte ^ 1 : byte));
  const swapped = Buffer.from(signature.data);
  swapped.set(hashOf('B'), swapped.indexOf(hashOf('A')));
  const cases: [content: string, fields: ExtraField[], required: string, optional?: string][] = [
    ['A', [digest, signature], 'A'],
    ['A', [], 'SIGNATURE_MISSING', 'A'],
    ['A', [digest], 'SIGNATURE_MISSING', 'A'],
    ['B', [digest], 'SIGNATURE_MISSING', 'DIGEST_MISMATCH'],
    ['B', [digest, signature], 'DIGEST_MISMATCH'],
    ['', [digest, signature], 'DIGEST_MISMATCH'],
    ['B', [signature], 'DIGEST_MISMATCH'],
    ['B', [digestOf('B', 'sha1'), signature], 'DIGEST_MISMATCH'],
    ['B', [digestOf('B'), digest, signature], 'SIGNATURE_INVALID'],
    ['B', signed(swapped), 'SIGNATURE_INVALID'],
    ['A', signed(flipped), 'SIGNATURE_INVALID'],
    ['A', signed(signature.data.subarray(0, 99)), 'SIGNATURE_INVALID'],
    ['A', signed(new Uint8Array()), 'SIGNATURE_INVALID'],
    ['A', await by(selfSigned('Ann', 1)), 'SIGNATURE_UNTRUSTED'],
  ];
  for (const [index, [content, extraFields, required, optional = required]] of cases.entries()) {
    const bytes = await archive([['a', content, { extraFields }]]);
    const found = [await outcome(bytes, verifier()), await outcome(bytes, verifier(false))];
    expect(found, `case ${index}`).toEqual([required, optional]);
  }
});

test('a signature that rests on SHA-1 is refused', async (context) => {
  needTools(context, 'openssl');
  for (const data of [signedByOpenssl(hashOf('A', 'sha1')), signedByOpenssl(hashOf('A'), ['-md', 'sha1'])]) {
    const bytes = await archive([['a', 'A', { extraFields: [{ id: SIGNATURE, data }] }]]);
    for (const required of [true, false])
      expect(await outcome(bytes, verifier(required))).toBe('SIGNATURE_INVALID');
  }
});

test('a folder passes unsigned, but cannot carry content', async () => {
  const bytes = Buffer.from(await archive([['d/'], ['e_', 'data']]));
  bytes.write('e/', bytes.lastIndexOf('e_'));
  expect(await outcome(bytes, verifier(), 'd/')).toBe('');
  expect(await outcome(bytes, verifier(), 'e/')).toBe('DIGEST_MISMATCH');
});

test('a signed directory binds names and content, in any combination', async () => {
  const [each, once] = [await sign(signer), await sign({ ...signer, scope: 'directory' })];
  const [hash, zip] = [digests(), zippedDirectory()];
  const rows: Row[] = [['d/'], ['the-name', 'the content']];
  for (const extensions of [
    [once],
    [once, hash],
    [zip, hash, once],
    [each, zip],
    [zip, each, hash],
    [hash, each, zip],
  ]) {
    const bytes = await archive(rows, { extensions });
    const read = (from: Uint8Array) => outcome(from, verifier('directory'), 'the-name', unchecked);
    expect(await read(bytes)).toBe('the content');
    expect(await outcome(bytes, verifier('directory'), 'd/')).toBe('');
    expect(await read(altered(bytes, 'the content', 'X'))).toBe('DIGEST_MISMATCH');
    expect(await read(altered(bytes, 'd/', 'X'))).toBe('DIGEST_MISMATCH');
  }
});

test('a signed directory can be encrypted', async () => {
  const options = { ciphers: [aes()], password: 'pw' };
  const bytes = await archive([['a', 'A']], {
    ...options,
    extensions: [await sign({ ...signer, scope: 'directory' })],
  });
  expect(await outcome(bytes, verifier('directory'), 'a', options)).toBe('A');
});

test('entries taken out of a signed directory lose its cover', async () => {
  const repack = async (from: Extension[], extensions: Extension[]): Promise<Uint8Array> => {
    const store = memory();
    const writer = await ZipWriter.create(store, { extensions });
    await copyEntry(writer, await open(await archive([['b', 'A']], { extensions: from })), 'b', {
      name: 'a',
    });
    await writer.close();
    return store.bytes();
  };
  const once = [await sign({ ...signer, scope: 'directory' })];
  const each = [await sign(signer), zippedDirectory()];
  expect(await outcome(await repack(once, []), verifier())).toBe('SIGNATURE_MISSING');
  expect(await outcome(await repack(each, []), verifier())).toBe('A');
  for (const extensions of [[], [zippedDirectory()]])
    expect(await outcome(await repack(each, extensions), verifier('directory'))).toBe('SIGNATURE_MISSING');
  expect(await outcome(await repack([], once), verifier('directory'))).toBe('A');
});

test("openssl's signature on a directory covers only entries with a SHA-256 digest", async (context) => {
  needTools(context, 'openssl');
  const extensions = [sealListing((content) => [{ id: SIGNATURE, data: signedByOpenssl(hashOf(content)) }])];
  const rows: Row[] = [
    ['a', 'A', { extraFields: [digestOf('A')] }],
    ['weak', 'A', { extraFields: [digestOf('A', 'sha1')] }],
    ['bare', 'A'],
  ];
  const bytes = await archive(rows, { extensions });
  const found = await Promise.all(rows.map(([name]) => outcome(bytes, verifier('directory'), name)));
  expect(found).toEqual(['A', 'SIGNATURE_MISSING', 'SIGNATURE_MISSING']);
});

test("an entry's signature cannot vouch for a directory with the same bytes", async () => {
  const rows: Row[] = [['a', 'A', { extraFields: [digestOf('A')], mtime: new Date(0) }]];
  let directory: Uint8Array = new Uint8Array();
  const note = (content: Uint8Array): ExtraField[] => {
    directory = content;
    return [];
  };
  await archive(rows, { extensions: [sealListing(note)] });
  const fields = await fieldsOf(await archive([['a', directory]], { extensions: [await sign(signer)] }));
  const bytes = await archive(rows, { extensions: [sealListing(() => fields)] });
  expect(await outcome(bytes, digests())).toBe('A');
  expect(await outcome(bytes, verifier())).toBe('SIGNATURE_INVALID');
});

test('an editor signs what it adds, and keeps the signatures that are there', async () => {
  const extensions = [await sign(signer)];
  const store = memory(await archive([['old', 'A']], { extensions }));
  const editor = await ZipEditor.open(store, { extensions, commit: 'auto' });
  await editor.rename('old', 'a');
  await editor.update('a', { extraFields: [] });
  await editor.add('b', 'B');
  await editor.close();
  expect([await outcome(store.bytes(), verifier()), await outcome(store.bytes(), verifier(), 'b')]).toEqual([
    'A',
    'B',
  ]);
});

test('the field of a zipped directory does not excuse an entry from a signed one', async (context) => {
  needTools(context, 'openssl');
  const extraFields = [
    { id: SIGNATURE, data: signedByOpenssl(hashOf('A')) },
    { id: 0xcdcd, data: new Uint8Array(8) },
  ];
  const bytes = await archive([
    ['a', 'A', { extraFields }],
    ['b', 'B'],
  ]);
  expect(await outcome(bytes, verifier('directory'))).toBe('SIGNATURE_MISSING');
});

test('a signed file cannot pass for the directory by its name and field', async (context) => {
  needTools(context, 'openssl');
  const marked = [{ id: 0xcdcd, data: new Uint8Array(8) }];
  const extraFields = [...marked, { id: SIGNATURE, data: signedByOpenssl(hashOf('A')) }];
  const bytes = await archive([['__cdcd__', 'A', { extraFields }], ['other/']]);
  expect(await outcome(bytes, verifier('directory'), '__cdcd__')).toBe('SIGNATURE_MISSING');
});

test('a required directory signature is missed on opening, even with no entry to read', async () => {
  const missing = { code: 'SIGNATURE_MISSING' };
  const options = { extensions: [verifier('directory')] };
  for (const rows of [[], [['d/']], [['a', 'A']]] as Row[][]) {
    for (const extensions of [[], [zippedDirectory()], [await sign(signer)]]) {
      const store = memory(await archive(rows, { extensions }));
      await expect(ZipReader.open(store, options)).rejects.toMatchObject(missing);
      await expect(ZipEditor.open(store, options)).rejects.toMatchObject(missing);
      await expect(salvage(store, options)).rejects.toMatchObject(missing);
    }
  }
  const empty = await archive([], { extensions: [await sign({ ...signer, scope: 'directory' })] });
  expect((await open(empty, options.extensions)).count).toBe(0);
});

test('salvage takes no name from a local header under a signed directory', async () => {
  const content = 'the same content '.repeat(20);
  const codecs = [deflate()];
  const bytes = await archive(
    [
      ['signed', content],
      ['b', 'B'],
    ],
    {
      extensions: [await sign({ ...signer, scope: 'directory' })],
    },
  );
  const forged = await archive([['forged', content]], { codecs });
  bytes.set(forged.subarray(0, Buffer.from(forged).indexOf('PK\x01\x02')));
  for (const required of [true, 'directory'] as const) {
    const { reader, lost } = await salvage(memory(bytes), { codecs, extensions: [verifier(required)] });
    expect([[...reader.entries()], lost].map((list) => list.map(({ name }) => name))).toEqual([
      ['b'],
      ['signed'],
    ]);
  }
  const rebuilt = salvage(memory(bytes.subarray(0, -30)), { codecs, extensions: [verifier('directory')] });
  await expect(rebuilt).rejects.toMatchObject({ code: 'SIGNATURE_MISSING' });
});

test('a signature on another type of content cannot be relabelled as one on data', async (context) => {
  needTools(context, 'openssl');
  const data = Buffer.from(signedByOpenssl(hashOf('A'), ['-econtent_type', '1.2.840.113549.1.7.5']));
  const type = oid('1.2.840.113549.1.7.5');
  data[data.indexOf(type) + type.length - 1] = 1;
  const bytes = await archive([['a', 'A', { extraFields: [{ id: SIGNATURE, data }] }]]);
  await expect((await open(bytes, [verifier()])).text('a')).rejects.toThrow(/another type of content/);
});
