import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lzma, xz } from '@zipwright/codec-lzma';
import { ZipReader } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../test/support/corpus.js';
import { prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';

const codecs = [lzma(), xz()];

test.for(['LZMA:eos=on', 'LZMA:eos=off', 'xz'])(
  'reads 7-Zip archives of %s, within the limit',
  async (method, context) => {
    needTools(context, '7zz');
    const cwd = scratch();
    const content = prose(1_200_000);
    writeFileSync(join(cwd, 'a.txt'), content);
    run('7zz', ['a', '-tzip', '-mx=3', `-mm=${method}`, 'a.zip', 'a.txt'], { cwd });
    const store = memory(readFileSync(join(cwd, 'a.zip')));

    const reader = await ZipReader.open(store, { codecs });
    expect(sha256(await reader.bytes('a.txt'))).toBe(sha256(content));
    const limited = await ZipReader.open(store, { codecs, limits: { codecMemory: 1 << 16 } });
    await expect(limited.bytes('a.txt')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', entry: 'a.txt' });
  },
);

test('reads the corpus', async (context) => {
  needCorpus(context);
  const archives = corpus.filter(
    ({ needs, password }) => !password && (needs.includes('lzma') || needs.includes('xz')),
  );
  expect(archives).not.toHaveLength(0);
  for (const { path, entries } of archives) {
    const reader = await ZipReader.open(memory(readFileSync(path)), { codecs });
    for (const entry of entries.filter(({ type }) => type === 'file')) {
      expect(sha256(await reader.bytes(entry.name)), path).toBe(entry.sha256);
    }
  }
});
