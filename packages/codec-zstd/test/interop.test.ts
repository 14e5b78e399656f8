import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { zstd } from '@zipwright/codec-zstd';
import { ZipReader, ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../test/support/corpus.js';
import { inChunks, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';

const contents = { small: prose(5000), large: prose(2_500_000), empty: new Uint8Array() };

async function archive(method: number): Promise<Uint8Array> {
  const store = memory();
  const writer = await ZipWriter.create(store, { codecs: [{ ...zstd(), method, aliases: [] }] });
  await writer.add('small', contents.small);
  await writer.add('large', inChunks(contents.large, 70_000));
  await writer.add('empty', inChunks(contents.empty, 1));
  await writer.close();
  return store.bytes();
}

test('7-Zip reads what it writes', async (context) => {
  needTools(context, '7zz');
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, await archive(93));
  expect(run('7zz', ['l', '-slt', path, 'small']).toString()).toMatch(/Method = zstd/i);
  for (const [name, content] of Object.entries(contents)) {
    expect(sha256(run('7zz', ['x', '-so', path, name]))).toBe(sha256(content));
  }
});

test.for([93, 20])('reads method %i, within the limit', async (method) => {
  const store = memory(await archive(method));
  const reader = await ZipReader.open(store, { codecs: [zstd()] });
  for (const [name, content] of Object.entries(contents)) {
    expect(sha256(await reader.bytes(name))).toBe(sha256(content));
  }
  const limited = await ZipReader.open(store, { codecs: [zstd()], limits: { codecMemory: 1 << 18 } });
  await expect(limited.bytes('large')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', entry: 'large' });
});

test('reads the corpus', async (context) => {
  needCorpus(context);
  const archives = corpus.filter(({ needs, password }) => !password && needs.includes('zstd'));
  expect(archives).not.toHaveLength(0);
  for (const { path, entries } of archives) {
    const reader = await ZipReader.open(memory(readFileSync(path)), { codecs: [zstd(), deflate()] });
    for (const entry of entries.filter(({ type }) => type === 'file')) {
      expect(sha256(await reader.bytes(entry.name)), path).toBe(entry.sha256);
    }
  }
});
