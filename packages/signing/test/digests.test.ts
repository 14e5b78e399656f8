import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import type { ExtraField } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { digests, zippedDirectory } from '@zipwright/signing';
import { expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../test/support/corpus.js';
import { prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import * as portable from '../src/index.js';
import { altered, archive, DIGEST, digestOf, fieldsOf, hashOf, open, outcome } from './archives.js';

const codecs = [deflate()];

test.for([
  ['node', digests],
  ['portable', portable.digests],
] as const)('%s: digests are written centrally, for files only', async ([, make]) => {
  const big = prose(1_200_000);
  const bytes = await archive([['a', 'A'], ['big', big], ['d/']], { codecs, extensions: [make()] });
  expect(await fieldsOf(bytes)).toEqual([digestOf('A')]);
  expect((await fieldsOf(bytes, 'big'))[0].data.subarray(4)).toEqual(new Uint8Array(hashOf(big)));
  expect(await fieldsOf(bytes, 'd/')).toEqual([]);
  const reader = await open(bytes, [make()], { codecs });
  expect((await reader.localExtraFields('a')).map(({ id }) => id)).not.toContain(DIGEST);
  expect(sha256(await reader.bytes('big'))).toBe(sha256(big));
});

test.for<[string, ExtraField[], string]>([
  ['no digest', [], 'A'],
  ['SHA-1', [digestOf('A', 'sha1')], 'A'],
  ['an unknown algorithm', [digestOf('B', 'md5')], 'A'],
  ['a wrong SHA-1', [digestOf('B', 'sha1')], 'DIGEST_MISMATCH'],
  ['a wrong SHA-256', [digestOf('B')], 'DIGEST_MISMATCH'],
  ['a wrong second digest', [digestOf('A'), digestOf('B', 'sha1')], 'DIGEST_MISMATCH'],
  ['a cut field', [{ id: DIGEST, data: digestOf('A').data.subarray(0, 9) }], 'BAD_HEADER'],
])('reading with %s', async ([, extraFields, expected]) => {
  const bytes = await archive([['a', 'A', { extraFields }]]);
  for (const make of [digests, portable.digests]) expect(await outcome(bytes, make())).toBe(expected);
});

test('a range is checked against the digest of the whole', async () => {
  const reader = await open(await archive([['a', 'ABC', { extraFields: [digestOf('ABX')] }]]), [digests()]);
  await expect(reader.bytes('a', { end: 1 })).rejects.toMatchObject({ code: 'DIGEST_MISMATCH' });
});

test("minizip-ng's zipped directory and digests are checked", async (context) => {
  needCorpus(context);
  const samples = corpus.filter(({ needs }) => needs.includes('zipped-cd'));
  expect(samples).not.toEqual([]);
  for (const { path, entries } of samples) {
    const bytes = readFileSync(path);
    const reader = await open(bytes, [digests()]);
    expect(sha256(await reader.bytes(entries[0].name))).toBe(entries[0].sha256);
    const renamed = altered(bytes, entries[0].name, 'X');
    expect(await outcome(renamed, digests(), 'a', { checks: { crc: false } })).toBe('DIGEST_MISMATCH');
  }
});

test('other tools see only the entry that holds a zipped directory', async (context) => {
  needTools(context, 'python3');
  const bytes = await archive(
    [
      ['first', 'A'],
      ['second', 'B'],
    ],
    { extensions: [zippedDirectory()] },
  );
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, bytes);
  const script = `import sys,zipfile
z=zipfile.ZipFile(sys.argv[1]); i,=z.infolist()
print(i.filename, i.extra[-12:].hex(), z.read(i).count(b'PK\\1\\2'))`;
  expect(`${run('python3', ['-c', script, path])}`).toBe('__cdcd__ cdcd08000200000000000000 2\n');
  const reader = await open(bytes);
  const { offset } = reader.find('second') ?? { offset: 0 };
  expect(Buffer.from(bytes).toString('latin1', offset + 30)).toMatch(
    new RegExp(`^0_${offset.toString(16)}B`),
  );
});

test('with a password, a zipped directory hides names and digests', async () => {
  const options = { ciphers: [aes()], password: 'pw' };
  const extensions = [digests(), zippedDirectory()];
  const bytes = await archive([['secret-folder/'], ['secret-name', 'A']], { ...options, extensions });
  for (const telltale of ['secret', hashOf('A')]) expect(Buffer.from(bytes).includes(telltale)).toBe(false);
  expect(await outcome(bytes, digests(), 'secret-name', options)).toBe('A');
  expect(await outcome(bytes, digests(), 'secret-name', { ciphers: [aes()] })).toBe('PASSWORD_REQUIRED');
});

test('digests and zipped directories work without loading pkijs', () => {
  const hook = `export async function load(url, context, next) {
    const loaded = await next(url, context);
    if (String(loaded.source).includes('node_modules/pkijs/')) throw new Error('loaded');
    return loaded;
  }`;
  const script = `(await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
const { digests, zippedDirectory, sign } = await import('@zipwright/signing');
zippedDirectory();
console.log((await digests().seal('a').finish()).length, await sign({}).catch((error) => error.message));`;
  expect(
    `${run(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname })}`,
  ).toBe('1 loaded\n');
});
