import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { deflate } from '@zipwright/codec-deflate';
import {
  copyEntry,
  crc32,
  measureLayout,
  predictSize,
  salvage,
  split,
  validate,
  ZipEditor,
  ZipReader,
  ZipReaderSync,
  ZipStreamReader,
  ZipWriter,
  zipStream,
} from '@zipwright/core';
import { cacheRanges } from '@zipwright/core/plugin';
import { aes } from '@zipwright/encryption';
import { memory, memoryVolumes, zipBytes, zipBytesSync } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import { le, rawZip } from '../support/raw-zip.js';

const codecs = [deflate()];
const CHUNK = 0x10000;
const BIG = Buffer.from(Array.from({ length: 150_000 }, (_, n) => `${n},${(n * n) % 9973}\n`).join(''));
const OPTIONS = { codecs, seekable: CHUNK, level: 1, mtime: new Date(1e12) };
const FILES = { first: 'F', 'd/big.csv': BIG, last: 'L' };
const ARCHIVE = Buffer.from(await zipBytes(FILES, OPTIONS));
const INDEX = ARCHIVE.indexOf('.sozip.idx') + 10;

const open = (bytes, options = {}) => ZipReader.open(memory(bytes), { codecs, ...options });
const streamed = async (fill, options) =>
  Buffer.from(await new Response(zipStream(fill, options)).arrayBuffer());

/** Asks a validator that was written from the specification. */
function expectSeekable(bytes, names = 'd/big.csv') {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, bytes);
  const validator = join(import.meta.dirname, '../../../../test/support/sozip.py');
  crossCheck('python3', () => expect(`${run('python3', [validator, path])}`.trim()).toBe(names));
  if (names.includes(' ')) crossCheck('7zz', () => run('7zz', ['t', path]));
  expect(Buffer.from(bytes).includes('.sozip.idx')).toBe(names !== '');
}

async function errorsOf(bytes, options = {}) {
  const codes = [];
  for await (const { error } of validate(await open(bytes, options))) if (error) codes.push(error.code);
  return codes;
}

describe('writing', () => {
  test.for([true, 4096, 300_000])('with seekable: %s follows the specification', async (seekable) => {
    const files = { 'd/big.csv': BIG, exact: Buffer.concat([BIG, BIG]).subarray(0, 0x200000) };
    const bytes = await zipBytes(files, { ...OPTIONS, seekable });
    expectSeekable(bytes, 'd/big.csv exact');
    expect(Buffer.from(zipBytesSync(files, { ...OPTIONS, seekable })).equals(bytes)).toBe(true);
    expect([await errorsOf(bytes), (await measureLayout(await open(bytes))).deadSpace]).toEqual([[], 0]);
    const planned = Object.entries(files).map(([name, input]) => ({ name, input }));
    expect((await predictSize(planned, { ...OPTIONS, seekable })).size).toBeGreaterThan(bytes.length);
  });

  test.for([
    ['bytes', () => BIG, 0],
    ['a stream', () => new Blob([BIG]).stream(), 8],
  ])('%s to a stream', async ([, input, flag]) => {
    const bytes = await streamed((writer) => writer.add('d/big.csv', input()), OPTIONS);
    expectSeekable(bytes);
    expect((await open(bytes)).entryAt(0).flags & 8).toBe(flag);
    expect(BIG.equals(await (await ZipStreamReader.open([bytes], { codecs })).bytes('d/big.csv'))).toBe(true);
  });

  test('zlib, which takes over for codecOptions, cuts the same chunks', async () => {
    expectSeekable(await zipBytes(FILES, { ...OPTIONS, codecOptions: { memLevel: 9 } }));
  });

  test('an encrypted entry gets no index, and a warning', async () => {
    const codes = [];
    const bytes = await zipBytes(FILES, {
      ...OPTIONS,
      ciphers: [aes()],
      password: 'p',
      onWarning: ({ code }) => codes.push(code),
    });
    expect([Buffer.from(bytes).includes('.sozip.idx'), codes]).toEqual([false, ['NOT_SEEKABLE']]);
    await expect(zipBytes(FILES, { seekable: 10 })).rejects.toThrow(RangeError);
  });
});

describe.for([
  ['the default codec', codecs],
  ['a codec without parts', [{ ...codecs[0], seeking: { ...codecs[0].seeking, inflater: () => undefined } }]],
])('%s', ([, chosen]) => {
  test.for([
    [0, 1],
    [CHUNK - 1, CHUNK + 1],
    [700_000, 701_000],
    [BIG.length - 5, Infinity],
    [BIG.length, Infinity],
    [5, 5],
  ])('reads the bytes from %i to %d, and fetches little else', async ([start, end]) => {
    let fetched = 0;
    const read = async (at, length) => {
      fetched += length;
      return ARCHIVE.subarray(at, at + length);
    };
    const reader = await ZipReader.open(
      { open: async () => ({ size: ARCHIVE.length, read, close() {} }) },
      { codecs: chosen },
    );
    fetched = 0;
    const wanted = BIG.subarray(start, end);
    expect(wanted.equals(await reader.bytes('d/big.csv', { start, end }))).toBe(true);
    expect(
      wanted.equals(
        ZipReaderSync.open(memory(ARCHIVE), { codecs: chosen }).bytes('d/big.csv', { start, end }),
      ),
    ).toBe(true);
    if (wanted.length > 0) expect(fetched).toBeLessThan(2 * CHUNK);
  });

  test('a false index never changes a whole read, and fails validation', async () => {
    for (const at of [0, 4, 10, 12, 24, 39, 72]) {
      const bytes = Buffer.from(ARCHIVE);
      bytes[INDEX + at] ^= 1;
      // With the index's own CRC put right, only its content can give it away.
      const header = bytes.lastIndexOf('PK\x03\x04', INDEX);
      bytes.writeUInt32LE(crc32(bytes.subarray(INDEX, INDEX + bytes.readUInt32LE(header + 18))), header + 14);
      const reader = await open(bytes, { codecs: chosen });
      expect(BIG.equals(await reader.bytes('d/big.csv')), `byte ${at}`).toBe(true);
      expect(
        BIG.subarray(9, 500_000).equals(await reader.bytes('d/big.csv', { start: 9, end: 500_000 })),
      ).toBe(true);
      expect(await errorsOf(bytes, { codecs: chosen }), `byte ${at}`).toEqual(['BAD_DATA']);
    }
  });
});

/** An archive of one entry whose chunks are given as they are. */
async function forged(chunks, content, chunkSize) {
  const data = Buffer.concat(chunks);
  const index = Buffer.alloc(32 + 8 * (chunks.length - 1));
  for (const [at, value] of [1, 0, chunkSize, 8, content.length, 0, data.length].entries())
    index.writeUInt32LE(value, 4 * at);
  for (let at = 1; at < chunks.length; at++)
    index.writeUInt32LE(Buffer.concat(chunks.slice(0, at)).length, 24 + 8 * at);
  const raw = { method: 8, crc32: crc32(content), size: content.length };
  const editor = await ZipEditor.open(
    memory(await zipBytes({ foo: [data, { raw }], '.foo.sozip.idx': index })),
    { strategy: 'in-place', commit: 'auto' },
  );
  await editor.remove('.foo.sozip.idx');
  return editor.storage.bytes();
}

test("the specification's example reads by its index", async () => {
  const chunks = ['4acb07000000ffff000000ffff', 'cb0700'].map((hex) => Buffer.from(hex, 'hex'));
  const bytes = await forged(chunks, Buffer.from('foo'), 2);
  expect([await errorsOf(bytes), await (await open(bytes)).text('foo')]).toEqual([[], 'foo']);
  // Only the index leads past a first chunk that is damaged.
  bytes[Buffer.from(bytes).indexOf(chunks[0])] = 0xff;
  expect(await (await open(bytes)).text('foo', { start: 2 })).toBe('o');
});

test('chunks that each end the stream do not pass for one stream', async () => {
  const halves = [BIG.subarray(0, 0x100000), BIG.subarray(0x100000)];
  const reader = await open(
    await forged(
      halves.map((half) => deflateRawSync(half)),
      BIG,
      0x100000,
    ),
  );
  await expect(reader.bytes('foo')).rejects.toMatchObject({ code: 'SIZE_MISMATCH' });
});

test('chunks that share history are read as one stream', async () => {
  const [head, rest] = [BIG.subarray(0, 0x100000), BIG.subarray(0x100000)];
  const chunks = [
    deflateRawSync(head, { finishFlush: constants.Z_SYNC_FLUSH }),
    deflateRawSync(rest, { dictionary: head.subarray(-0x8000) }),
  ];
  const bytes = await forged(chunks, BIG, 0x100000);
  expect(BIG.equals(await (await open(bytes)).bytes('foo'))).toBe(true);
  expect(await errorsOf(bytes)).toEqual(['BAD_DATA']);
});

test('an index lifts no limit', async () => {
  const reader = await open(ARCHIVE, { limits: { totalSize: 1e6 } });
  for (const start of [0, 1])
    await expect(reader.bytes('d/big.csv', { start })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

describe('an index stays with its entry', () => {
  test.for(['rewrite', 'in-place'])('through an edit by %s, and compact', async (strategy) => {
    const editor = await ZipEditor.open(memory(ARCHIVE), { codecs, strategy, commit: 'auto' });
    await editor.remove('last');
    await editor.add('new', 'N');
    expectSeekable(editor.storage.bytes());
    await editor.rename('d', 'é');
    await editor.compact();
    expectSeekable(editor.storage.bytes(), 'é/big.csv');
  });

  test.for([
    ['a copy', () => open(ARCHIVE)],
    [
      'salvage',
      async () => {
        const { reader, lost } = await salvage(
          memory(ARCHIVE.subarray(0, ARCHIVE.indexOf('PK\x01\x02', INDEX))),
          { codecs },
        );
        expect([reader.count, lost.filter(({ name }) => name)]).toEqual([3, []]);
        return reader;
      },
    ],
    [
      'a split set',
      async () => {
        const storage = memoryVolumes('a.zip', new Map());
        const writer = await ZipWriter.create(split(storage, { size: 70_000 }), OPTIONS);
        await writer.add('d/big.csv', BIG);
        await writer.close();
        return ZipReader.open(storage, { codecs });
      },
    ],
  ])('through %s', async ([, make]) => {
    const source = await make();
    expect(BIG.equals(await source.bytes('d/big.csv'))).toBe(true);
    expectSeekable(
      await streamed((writer) =>
        Promise.all([...source.entries()].map((entry) => copyEntry(writer, source, entry))),
      ),
    );
  });
});

test('a stream shows no index, but a file that is only named like one', async () => {
  const names = [];
  const bytes = await zipBytes(
    { a: BIG, b: BIG.subarray(0, 999), '.b.sozip.idx': ['x'.repeat(40), { level: 0 }] },
    OPTIONS,
  );
  for await (const { name } of (await ZipStreamReader.open([bytes], { codecs, strict: true })).entries())
    names.push(name);
  expect(names).toEqual(['a', 'b', '.b.sozip.idx']);
});

test('salvage keeps a file that is only named like an index', async () => {
  const bytes = Buffer.from(
    await zipBytes({ b: BIG.subarray(0, 999), '.b.sozip.idx': ['x'.repeat(40), { level: 0 }] }, OPTIONS),
  );
  const { reader } = await salvage(memory(bytes.subarray(0, bytes.indexOf('PK\x01\x02'))), { codecs });
  expect(reader.count).toBe(2);
});

test('a stream passes over an index of another version', async () => {
  const bytes = Buffer.from(ARCHIVE).fill(2, INDEX, INDEX + 1);
  expect(await (await ZipStreamReader.open([bytes], { codecs })).text('last')).toBe('L');
});

test('a range that needs every chunk is checked', async () => {
  const bytes = Buffer.from(ARCHIVE);
  bytes[bytes.lastIndexOf('d/big.csv') - 30] ^= 1;
  await expect((await open(bytes)).bytes('d/big.csv', { start: 10 })).rejects.toMatchObject({
    code: 'CRC_MISMATCH',
  });
});

test('an index that is dropped or not checked is told', async () => {
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  const writer = await ZipWriter.create(memory(), { ciphers: [aes()], password: 'p', onWarning });
  await copyEntry(writer, await open(ARCHIVE), 'd/big.csv');
  await writer.close();
  for await (const { error } of validate(await ZipStreamReader.open([ARCHIVE], { codecs }), { onWarning }))
    expect(error).toBeUndefined();
  expect(codes).toEqual(['NOT_SEEKABLE', 'SKIPPED']);
});

test('a chunk that a limit forbids is not inflated for a range, and not passed by validate', async () => {
  const range = { start: 4 * CHUNK, end: 4 * CHUNK + 9 };
  const reader = await open(ARCHIVE, { limits: { totalSize: CHUNK - 1 } });
  await expect(reader.bytes('d/big.csv', range)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(await errorsOf(ARCHIVE, { limits: { codecMemory: CHUNK - 1 } })).toEqual(['LIMIT_EXCEEDED']);
});

test('a remote range fetches nothing past its last chunk', async () => {
  const content = Buffer.from(Buffer.from(noise(6 << 20)).toString('hex'));
  const bytes = await zipBytes({ a: content }, { codecs, seekable: true, level: 1 });
  let moved = 0;
  const read = async (at, length) => {
    moved += length;
    return bytes.subarray(at, at + length);
  };
  const storage = { open: async () => cacheRanges({ size: bytes.length, read, close: async () => {} }) };
  const reader = await ZipReader.open(storage, { codecs });
  const [start, end] = [1 << 20, 7 << 20];
  expect(content.subarray(start, end).equals(await reader.bytes('a', { start, end }))).toBe(true);
  expect(moved).toBeLessThan(bytes.length / 2 + 150_000);
});

test('an index outlasts a rename in the directory alone', async () => {
  const editor = await ZipEditor.open(memory(ARCHIVE), { codecs, strategy: 'in-place', commit: 'auto' });
  await editor.rename('d/big.csv', 'other', { directoryOnly: true });
  await editor.compact();
  expect(await measureLayout(editor)).toMatchObject({ deadSpace: 0 });
  expect(Buffer.from(editor.storage.bytes()).includes('d/.big.csv.sozip.idx')).toBe(true);
});

test('an index that points into a block fails validate, although its large chunks have their lengths', async () => {
  // One fixed block of literals and matches, which is at a byte's edge one byte short of the chunk's end.
  const bits = `110${'110010000'.repeat(5)}${'10010001'.repeat(122)}${'1100010100000'.repeat(8128)}`;
  const first = Uint8Array.from(bits.match(/.{8}/g), (byte) =>
    Number.parseInt([...byte].reverse().join(''), 2),
  );
  const data = Buffer.concat([first, Uint8Array.of(0x0b, 2, 0)]);
  const content = inflateRawSync(data);
  const index = le('4444888', 1, 0, 2 << 20, 8, content.length, data.length, first.length);
  const bytes = rawZip([
    { name: 'a', method: 8, content, data },
    { name: '.a.sozip.idx', content: index, central: false },
  ]);
  expect([content.length, await errorsOf(bytes)]).toEqual([(2 << 20) + 1, ['BAD_DATA']]);
  expect(await errorsOf(await zipBytes({ a: content }, { codecs, seekable: 2 << 20 }))).toEqual([]);
});
