import { type Checks, type Progress, type Storage, slice, validate, ZipReader } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../../test/support/corpus.js';
import { noise, prose } from '../../../../test/support/data.js';
import { plugins } from '../support/plugins.js';
import { field, flipped, join, le, positionOf, type RawEntry, rawZip } from '../support/raw-zip.js';
import { contents, open, verdicts, warnings, written } from '../support/reading.js';

/** An archive whose middle entry is changed. */
function around(change: Partial<RawEntry>): Uint8Array {
  return rawZip([
    { name: 'first', content: 'one' },
    { name: 'middle', content: 'content', ...change },
    { name: 'last', content: 'three' },
  ]);
}

const described = around({ descriptor: 'signed' });

test.for<[string, Uint8Array, string, keyof Checks]>([
  ['CRC', around({ crc: 1 }), 'CRC_MISMATCH', 'crc'],
  ['size', around({ size: 3, method: 8 }), 'SIZE_MISMATCH', 'size'],
  ['local name', around({ local: { name: 'other' } }), 'HEADER_MISMATCH', 'localHeaders'],
  ['local CRC', around({ local: { crc: 1 } }), 'HEADER_MISMATCH', 'localHeaders'],
  ['local size', around({ local: { compressedSize: 1 } }), 'HEADER_MISMATCH', 'localHeaders'],
  ['local method', around({ local: { method: 8 } }), 'HEADER_MISMATCH', 'localHeaders'],
  ['local encryption', around({ local: { flags: 1 } }), 'HEADER_MISMATCH', 'localHeaders'],
  [
    'descriptor',
    flipped(described, positionOf(described, 'PK\x07\x08') + 5),
    'HEADER_MISMATCH',
    'descriptors',
  ],
  ['missing descriptor', around({ flags: 8 }), 'HEADER_MISMATCH', 'descriptors'],
  ['duplicate name', around({ name: 'first' }), 'DUPLICATE_NAME', 'duplicates'],
  ['file and folder of one name', around({ name: 'first/', content: '' }), 'DUPLICATE_NAME', 'duplicates'],
  [
    'overlap',
    around({ content: 'contentPK', data: join('content'), compressedSize: 9 }),
    'OVERLAP',
    'overlap',
  ],
])('finds a bad %s, unless that check is off', async ([, bytes, code, check]) => {
  expect(await verdicts(open(bytes))).toEqual(['ok', code, 'ok']);
  expect(await verdicts(open(bytes, { checks: { [check]: false } }))).toEqual(['ok', 'ok', 'ok']);
  const inContent = check === 'crc' || check === 'size';
  expect(await verdicts(open(bytes, { codecs: [] }), { headersOnly: true })).toEqual([
    'ok',
    inContent ? 'ok' : code,
    'ok',
  ]);
});

test.for<[string, Partial<RawEntry>, string]>([
  ['time', { local: { dosTime: 5 } }, 'HEADER_DIFFERENCE'],
  ['level flags', { local: { flags: 2 } }, 'HEADER_DIFFERENCE'],
  ['slashes', { name: 'a/b', local: { name: 'a\\b' } }, 'HEADER_DIFFERENCE'],
  ['size before a descriptor', { descriptor: 'signed', local: { size: 2 } }, 'HEADER_DIFFERENCE'],
  ['local extra data', { local: { extra: le('22', 7, 99) } }, 'BAD_EXTRA_FIELD'],
  ['central extra data', { central: { extra: le('22', 7, 99) } }, 'BAD_EXTRA_FIELD'],
  ['name encoding', { name: Uint8Array.of(0x81) }, 'GUESSED_ENCODING'],
])('odd %s: a warning, and under strict a failure of that entry', async ([, change, code]) => {
  const { codes, onWarning } = warnings();
  expect(await verdicts(open(around(change), { onWarning }))).toEqual(['ok', 'ok', 'ok']);
  expect(codes).toEqual([code]);
  expect(await verdicts(open(around(change), { strict: true }), { onProgress() {} })).toEqual([
    'ok',
    'IRREGULAR',
    'ok',
  ]);
});

test('goes on past a record that cannot be parsed or leads nowhere', async () => {
  const past = around({ central: { size: 0xffffffff, extra: field(1, le('8', 2 ** 60)) } });
  expect(await verdicts(open(past))).toEqual(['ok', 'BAD_HEADER', 'ok']);
  expect(await verdicts(open(around({ central: { offset: 9999 } })))).toEqual(['ok', 'BAD_HEADER', 'ok']);
  expect(await verdicts(open(around({ size: 2 })), { headersOnly: true })).toEqual([
    'ok',
    'SIZE_MISMATCH',
    'ok',
  ]);
});

test('takes a filter and a password, and shows content and progress in order', async () => {
  const big = prose(1_500_000);
  const reader = await open(
    await written(
      [
        ['big', big],
        ['no', 'x'],
        ['small', 'abc'],
      ],
      { password: 'pw', level: 1 },
    ),
  );
  expect(await verdicts(reader, { filter: 'no' })).toEqual(['PASSWORD_REQUIRED']);
  const events: string[] = [];
  const parts: Uint8Array[] = [];
  let progress: Progress | undefined;
  const results = validate(reader, {
    filter: ['big', 'small'],
    password: 'pw',
    onContent: ({ name }, chunk) => [events.push(name), parts.push(chunk)],
    onProgress: (latest) => (progress = latest),
  });
  for await (const { entry, error } of results) events.push(`${entry.name} ${error ?? 'ok'}`);
  expect(events.filter((event, at) => event !== events[at - 1])).toEqual([
    'big',
    'big ok',
    'small',
    'small ok',
  ]);
  expect(Buffer.concat(parts).equals(join(big, 'abc'))).toBe(true);
  expect(progress).toEqual({
    entry: 'small',
    bytes: 1_500_003,
    totalBytes: 1_500_003,
    entries: 2,
    totalEntries: 2,
  });
});

test('ends with the reason of an abort', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onContent: () => controller.abort('stop') };
  await expect(verdicts(open(described), options)).rejects.toBe('stop');
});

test('reads each small entry once, several at a time', async () => {
  const source = await memory(
    rawZip(Array.from({ length: 500 }, (_, at) => ({ name: `${at}`, content: 'x' }))),
  ).open();
  const reads = { all: 0, active: 0, most: 0 };
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    reads.all++;
    reads.most = Math.max(reads.most, ++reads.active);
    await new Promise(setImmediate);
    reads.active--;
    return source.read(offset, length);
  };
  const slow: Storage = { open: async () => ({ size: source.size, read, close: async () => {} }) };
  expect(await verdicts(ZipReader.open(slow))).toEqual(Array(500).fill('ok'));
  expect(reads.all).toBeLessThan(510);
  expect(reads.most).toBeGreaterThan(7);
  expect(reads.most).toBeLessThan(65);
});

test('the corpus', async (context) => {
  needCorpus(context);
  for (const archive of corpus) {
    const { path, password, encoding, entries } = archive;
    await using reader = await ZipReader.open(file(path), { ...plugins, password, encoding });
    const expected = entries.map(({ name }, at) =>
      entries.findIndex((other) => other.name === name) < at ? 'DUPLICATE_NAME' : 'ok',
    );
    expect(await verdicts(reader), archive.file).toEqual(expected);
  }
});

describe('slice', () => {
  const [a, b] = ['a', 'b'].map((name) => rawZip([{ name, content: name }]));
  const whole = memory(join(noise(100), a, b));

  test('opens either of two archives in one file', async () => {
    const strictly = (storage: Storage): Promise<ZipReader> => ZipReader.open(storage, { strict: true });
    expect(await contents(strictly(slice(whole, { offset: 100, length: a.length })))).toEqual({ a: 'a' });
    expect(await contents(strictly(slice(whole, { offset: 100 + a.length })))).toEqual({ b: 'b' });
  });

  test('is read-only, and refuses a range that cannot be', async () => {
    expect(slice(whole, { offset: 0 }).begin).toBeUndefined();
    expect(() => slice(whole, { offset: -1 })).toThrow(RangeError);
    expect(() => slice(whole, { offset: 0, length: 0.5 })).toThrow(RangeError);
    await expect(slice(whole, { offset: 100, length: 9999 }).open()).rejects.toMatchObject({
      code: 'TRUNCATED',
    });
  });
});
