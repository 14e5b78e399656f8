import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { readBatch, runSteps, runStepsSync, ZipReader, ZipReaderSync } from '@zipwright/core';
import { extractAll, file } from '@zipwright/storage-fs';
import { memory, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collect, noise, prose, sha256 } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { oddArchive, openOdd } from '../support/odd-archives.js';
import { rawZip } from '../support/raw-zip.js';
import { latin1, open, written } from '../support/reading.js';

const batchOf = (reader, options?) => runSteps(readBatch(reader, [...reader.entries()], options));
const texts = (contents) => contents.map((bytes) => bytes && latin1(bytes));

function saved(bytes) {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, bytes);
  return file(path);
}

test('what a batch gives is what each entry gives by itself, in any order', async () => {
  let given = 0;
  const property = fc.asyncProperty(oddArchive, fc.boolean(), async (make, backwards) => {
    const reader = await openOdd(await make());
    const entries = [...reader.entries()];
    if (backwards) entries.reverse();
    for (const [at, bytes] of (await runSteps(readBatch(reader, entries))).entries()) {
      if (!bytes) continue;
      given++;
      expect(sha256(bytes)).toBe(sha256(await reader.bytes(entries[at])));
      expect(bytes.buffer.byteLength).toBe(bytes.length);
    }
  });
  await fc.assert(property, { seed: 15, numRuns: 40 });
  expect(given).toBeGreaterThan(40);
});

test('neighbours take one read, and entries far apart one each', async () => {
  const inner = memory(await zipBytes({ a: 'A', b: 'B', gap: noise(50_000), c: 'C' }));
  const reads = [];
  const source = await inner.open();
  const read = (offset, length) => reads.push(length) && source.read(offset, length);
  const reader = await ZipReader.open({ open: async () => ({ ...source, read }) });
  reads.length = 0;
  expect(texts(await runSteps(readBatch(reader, [...reader.entries('?')])))).toEqual(['A', 'B', 'C']);
  expect(reads).toEqual([expect.any(Number), expect.any(Number)]);
  expect(Math.max(...reads)).toBeLessThan(1000);
});

test('an entry that is damaged, irregular, encrypted, large or past a limit is left to be read by itself', async () => {
  const odd = rawZip([
    { name: 'crc', content: 'text', crc: 1 },
    { name: 'codec', content: 'text', method: 8, data: Uint8Array.of(7) },
    { name: 'local', content: 'text', local: { name: 'other' } },
    { name: 'fine', content: 'text' },
  ]);
  expect(texts(await batchOf(await open(odd)))).toEqual([undefined, undefined, undefined, 'text']);
  const mixed = await written([
    ['locked', 'A', { password: 'p' }],
    ['large', new Uint8Array(2e6)],
    ['five', '12345'],
    ['four', '1234'],
  ]);
  const reader = await open(mixed, { password: 'p', limits: { readSize: 4 } });
  expect(texts(await batchOf(reader))).toEqual([undefined, undefined, undefined, '1234']);
});

test.for([
  ['an observer', () => ({ update() {}, finish() {} })],
  ['a promise', () => Promise.reject(new Error('unsigned'))],
  ['an error', () => expect.unreachable()],
])('nothing gets past an extension that answers with %s', async ([, answer]) => {
  const check = ({ name }) => (name === 'b' ? answer() : undefined);
  const reader = await open(await zipBytes({ a: 'A', b: 'B' }), { extensions: [{ check }] });
  expect(texts(await batchOf(reader))).toEqual(['A', undefined]);
});

test.for([
  ['its own signal', (reader, signal) => batchOf(reader, { signal })],
  ["the archive's signal", (reader) => batchOf(reader), true],
  ["an extraction's signal", (reader, signal) => extractAll(reader, scratch(), { signal })],
])('%s ends a wait for a stalled storage', async ([, read, isForArchive]) => {
  const source = await memory(await zipBytes({ a: 'A' })).open();
  const stop = new AbortController();
  const stalling = { ...source };
  const reader = await ZipReader.open(
    { open: async () => stalling },
    isForArchive && { signal: stop.signal },
  );
  stalling.read = () => new Promise(() => setTimeout(() => stop.abort('enough')));
  await expect(read(reader, stop.signal)).rejects.toBe('enough');
});

test('the synchronous reader takes batches too, into memory of the caller', async () => {
  const files = { packed: prose(5000, 1), stored: noise(100) };
  const reader = ZipReaderSync.open(saved(await zipBytes(files, { codecs: [deflate()] })), {
    codecs: [deflate()],
  });
  const given = [];
  const allocate = (length) => given[given.push(new Uint8Array(length)) - 1];
  const contents = runStepsSync(readBatch(reader, [...reader.entries()], { allocate }));
  reader.close();
  expect(contents.map(sha256)).toEqual(Object.values(files).map(sha256));
  expect(contents.map((bytes) => given.indexOf(bytes))).toEqual([0, 1]);
});

test('a codec that does not say that it borrows may keep its input', async () => {
  const kept = [];
  const keep = (chunk) => kept.push([chunk, sha256(chunk)]) && chunk;
  const real = deflate();
  async function* keeping(input) {
    for await (const chunk of input) yield keep(chunk);
  }
  const codec = {
    ...real,
    decompress: (input, context) => real.decompress(keeping(input), context),
    decompressBytes: (bytes, context) => real.decompressBytes(keep(bytes), context),
  };
  const large = Buffer.from(noise(4e6)).toString('hex');
  const bytes = await zipBytes({ a: prose(4e5, 1), b: prose(4e5, 2), large }, { codecs: [real], level: 1 });
  await using reader = await ZipReader.open(saved(bytes), { codecs: [codec] });
  for (const name of 'ab') await runSteps(readBatch(reader, [reader.find(name)]));
  await collect(reader.chunks('large'));
  expect(kept.length).toBeGreaterThan(5);
  for (const [chunk, digest] of kept) expect(sha256(chunk)).toBe(digest);
});

test("a wrapper around a file's source sees every read", async () => {
  const files = { small: prose(99_999, 1), large: noise(3e6) };
  const scrambled = saved((await zipBytes(files)).map((byte) => ~byte));
  const storage = {
    async open() {
      const source = await scrambled.open();
      return { ...source, read: async (...range) => (await source.read(...range)).map((byte) => ~byte) };
    },
  };
  await using reader = await ZipReader.open(storage);
  expect(sha256((await batchOf(reader))[0])).toBe(sha256(files.small));
  expect(sha256(await reader.bytes('large'))).toBe(sha256(files.large));
});
