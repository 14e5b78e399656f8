// The synchronous API runs the same code as the asynchronous one, so it must give the same bytes and the same errors.
import { readFileSync } from 'node:fs';
import { deflate } from '@zipwright/codec-deflate';
import { split, ZipReaderSync, ZipWriter, ZipWriterSync } from '@zipwright/core';
import { digests } from '@zipwright/signing';
import {
  memory,
  memoryVolumes,
  unzipBytes,
  unzipBytesSync,
  zipBytes,
  zipBytesSync,
} from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../../test/support/corpus.js';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { mutate } from '../support/mutants.js';
import { plugins } from '../support/plugins.js';
import { open } from '../support/reading.js';

const hashes = (files) => Object.entries(files).map(([name, bytes]) => [name, sha256(bytes)]);
const contents = [new Uint8Array(), prose(3000), noise(3000), prose(1_200_000), noise(1_100_000)];

test('it writes the same bytes, with or without patching, for any input and format', () => {
  const shapes = {
    bytes: (bytes) => bytes,
    lazy: (bytes) => () => bytes,
    pieces: (bytes) => [bytes.subarray(0, 700), bytes.subarray(700)],
    storage: (bytes) => memory(bytes),
  };
  const entry = fc.record({
    content: fc.nat(contents.length - 1),
    shape: fc.constantFrom(...Object.keys(shapes)),
    method: fc.constantFrom('store', 'deflate'),
    level: fc.constant(1),
    descriptor: fc.constantFrom('auto', 'always'),
    zip64: fc.constantFrom('auto', 'always'),
    align: fc.constantFrom(undefined, 4096),
  });
  const property = fc.asyncProperty(
    fc.array(entry, { maxLength: 3 }),
    fc.boolean(),
    fc.boolean(),
    async (entries, patches, sealed) => {
      const options = {
        ...plugins,
        reproducible: true,
        comment: 'c',
        prefix: 'stub',
        extensions: sealed ? [digests()] : [],
      };
      const [one, other] = [memory(), memory()];
      const limited = (transaction) => (patches ? transaction : { ...transaction, patch: undefined });
      const writer = await ZipWriter.create(
        { ...one, begin: (how) => one.begin(how).then(limited) },
        options,
      );
      const writerSync = ZipWriterSync.create(
        { ...other, beginSync: (how) => limited(other.beginSync(how)) },
        options,
      );
      for (const [index, { content, shape, ...format }] of entries.entries()) {
        await writer.add(`${index}`, shapes[shape](contents[content]), format);
        writerSync.add(`${index}`, shapes[shape](contents[content]), format);
      }
      await writer.close();
      writerSync.close();
      expect(sha256(other.bytes())).toBe(sha256(one.bytes()));
      expect(hashes(unzipBytesSync(other.bytes(), options))).toEqual(
        entries.map(({ content }, index) => [`${index}`, sha256(contents[content])]),
      );
    },
  );
  return fc.assert(property, { seed: 15, numRuns: 40 });
});

test.for(['aes256', 'zipcrypto'])('%s works in both directions', async (encryption) => {
  const options = { ...plugins, encryption, password: 'p\u00e4ss' };
  const files = { small: contents[1], large: contents[3] };
  expect(hashes(await unzipBytes(zipBytesSync(files, options), options))).toEqual(hashes(files));
  const bytes = await zipBytes(files, options);
  expect(hashes(unzipBytesSync(bytes, options))).toEqual(hashes(files));
  expect(() => unzipBytesSync(bytes, plugins)).toThrow(
    expect.objectContaining({ code: 'PASSWORD_REQUIRED' }),
  );
});

test('it reads the corpus, apart from sets of volumes and codecs that must wait', (context) => {
  needCorpus(context);
  const isSmall = ({ entries }) => entries.length < 1000 && entries.every(({ size }) => size < 2e6);
  for (const { file, path, needs, password, encoding, entries } of corpus.filter(isSmall)) {
    if (needs.includes('split') || needs.includes('zstd')) continue;
    using reader = ZipReaderSync.open(memory(readFileSync(path)), { ...plugins, password, encoding });
    const read = (entry) =>
      entry.type === 'directory' ? undefined : sha256(Buffer.concat([...reader.chunks(entry)]));
    expect(
      [...reader.entries()].map((entry) => [entry.name, read(entry)]),
      file,
    ).toEqual(entries.map(({ name, sha256: hash }) => [name, hash]));
  }
});

test('damage gives the same outcome in both', async () => {
  const original = await zipBytes(
    { a: contents[1], b: contents[2], 'c/': '' },
    { ...plugins, reproducible: true },
  );
  for (let seed = 1; seed <= 300; seed++) {
    const bytes = mutate(original, seed);
    const outcome = (read) =>
      Promise.resolve()
        .then(() => read(bytes, plugins))
        .then(hashes, ({ code }) => code);
    expect(await outcome(unzipBytesSync), `seed ${seed}`).toEqual(await outcome(unzipBytes));
  }
});

test('whatever has to wait fails with an error that says so, and the storage keeps what it held', async () => {
  const { compressSync, decompressSync, ...waiting } = deflate();
  const deflated = await zipBytes({ a: contents[1] }, plugins);
  const set = memoryVolumes('a.zip', new Map());
  const writer = await ZipWriter.create(split(set, { size: 2000 }));
  await writer.add('a', contents[2]);
  await writer.close();
  const store = memory(deflated);
  const calls = [
    () => zipBytesSync({ a: contents[1] }, { codecs: [waiting] }),
    () => unzipBytesSync(deflated, { codecs: [waiting] }),
    () => ZipWriterSync.create(store).add('a', async () => 'A'),
    () => ZipWriterSync.create(store).add('a', new Blob(['A'])),
    () => ZipWriterSync.create(store).add('a', new Blob(['A']).stream()),
    () => ZipWriterSync.create(store, { ...plugins, password: async () => 'p' }).add('a', 'A'),
    () => ZipReaderSync.open(memory(new Blob([deflated]))),
    () => ZipReaderSync.open({ open: store.open }),
    () => ZipReaderSync.open(set),
    () => ZipWriterSync.create(set),
    () => ZipWriterSync.create(split(memoryVolumes('b.zip', new Map()), { size: 2000 })),
  ];
  for (const call of calls) {
    expect(call, `${call}`).toThrow(
      expect.objectContaining({
        code: 'UNSUPPORTED_OPERATION',
        message: expect.stringContaining('asynchronous API'),
      }),
    );
  }
  expect((await open(store.bytes())).count).toBe(1);
});

test('a refused call fails alone, and a failed input aborts the writer', () => {
  const store = memory();
  const writer = ZipWriterSync.create(store);
  writer.add('a', 'A');
  expect(() => writer.add('a', 'again')).toThrow(expect.objectContaining({ code: 'DUPLICATE_NAME' }));
  writer.add('b', 'B');
  const failure = expect.objectContaining({ code: 'SIZE_MISMATCH', entry: 'c' });
  expect(() => writer.add('c', 'C', { size: 2 })).toThrow(failure);
  expect(() => writer.close()).toThrow(failure);
  expect(() => store.bytes()).toThrow('Nothing is stored');
});

test('an abort from a callback ends the transaction only once nothing writes to it', () => {
  const calls = [];
  const note = (call) => () => void calls.push(call);
  const transaction = { write: note('write'), commit: note('commit'), abort: note('abort') };
  const storage = { ...memory(), beginSync: () => transaction };
  const writer = ZipWriterSync.create(storage, { onProgress: () => writer.abort() });
  expect(() => writer.add('a', contents[4])).toThrow('aborted');
  expect(() => writer.close()).toThrow('aborted');
  expect(calls.slice(calls.indexOf('abort'))).toEqual(['abort']);
});
