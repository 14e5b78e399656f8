import { readFileSync } from 'node:fs';
import { bzip2 } from '@zipwright/codec-bzip2';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { implode, reduce, shrink } from '@zipwright/codec-legacy';
import { lzma, xz } from '@zipwright/codec-lzma';
import { ppmd } from '@zipwright/codec-ppmd';
import { zstd } from '@zipwright/codec-zstd';
import { copyEntry, ZipReader, ZipReaderSync, ZipWriter } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import { file } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { type CorpusArchive, corpus, needCorpus } from './support/corpus.js';
import { collect, sha256 } from './support/data.js';

const codecs = [deflate(), deflate64(), bzip2(), lzma(), xz(), zstd(), ppmd(), shrink(), reduce(), implode()];
const ciphers = [aes(), zipCrypto()];

function open({ path, password, encoding }: CorpusArchive, storage = file(path)) {
  return ZipReader.open(storage, { codecs, ciphers, password, encoding });
}

test('the corpus is present', (context) => {
  needCorpus(context);
  expect(corpus.length).toBeGreaterThan(100);
});

test.for(corpus)('reads $file', async (archive) => {
  await using reader = await open(archive);
  expect(reader.comment).toBe(archive.comment ?? '');
  expect(reader.count).toBe(archive.entries.length);
  for (const entry of reader.entries()) {
    const { name, type, size, mtime, sha256: hash } = archive.entries[entry.index];
    expect({ name: entry.name, type: entry.type, size: entry.size }).toEqual({ name, type, size });
    if (mtime) expect(Math.floor(+entry.mtime / 1000)).toBe(Date.parse(mtime) / 1000);
    if (hash) expect(sha256(await collect(reader.stream(entry)))).toBe(hash);
  }
});

const RARE_METHODS = ['shrink', 'reduce', 'implode', 'ppmd', 'lzma', 'xz'];

test.for(corpus.filter(({ needs }) => needs.some((need) => RARE_METHODS.includes(need))))(
  'reads $file synchronously',
  ({ path, password, entries }) => {
    const reader = ZipReaderSync.open(memory(readFileSync(path)), { codecs, ciphers, password });
    for (const { name, sha256: hash } of entries) if (hash) expect(sha256(reader.bytes(name))).toBe(hash);
    reader.close();
  },
);

test.for(corpus)('copies the entries of $file unchanged', async (archive) => {
  await using reader = await open(archive);
  const store = memory();
  const writer = await ZipWriter.create(store);
  const entries = [...reader.entries()].filter(
    ({ name, index }) => name !== '/' && reader.find(name)?.index === index,
  );
  for (const entry of entries) await copyEntry(writer, reader, entry);
  await writer.close();
  await using copy = await open(archive, store);
  for (const [index, entry] of [...copy.entries()].entries()) {
    const { crc32, method, encryption, mode, mtime } = entries[index];
    expect(entry).toMatchObject({ crc32, method, encryption, mode, mtime });
    expect(sha256(await copy.bytes(entry, { raw: true }))).toBe(
      sha256(await reader.bytes(entries[index], { raw: true })),
    );
  }
  expect(copy.count).toBe(entries.length);
});
