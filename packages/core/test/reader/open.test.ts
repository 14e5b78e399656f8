// What other writers produce, and what must be refused.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { type ReaderOptions, ZipReader } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { describe, expect, test } from 'vitest';
import { noise, prose } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import {
  endRecord,
  field,
  join,
  le,
  positionOf,
  type RawEntry,
  rawParts,
  rawZip,
} from '../support/raw-zip.js';
import { contents, latin1, open, openStream, verdicts, warnings, written } from '../support/reading.js';
import { sparse } from '../support/sparse.js';

const entries: RawEntry[] = [
  { name: 'a', content: 'A' },
  { name: 'b', content: 'B', method: 8 },
];
const plain = rawZip(entries);
const expected = { a: 'A', b: 'B' };

describe('macOS without Zip64', () => {
  test('more than 65,535 entries', async () => {
    const count = 65_540;
    const { header, record } = rawParts({ name: 'a' }, 0);
    const directory = Buffer.alloc(count * record.length, record);
    for (let at = 0; at < count; at++) directory.writeUInt32LE(at * header.length, at * record.length + 42);
    const body = Buffer.alloc(count * header.length, header);
    const { codes, onWarning } = warnings();
    const reader = await open(join(body, directory, endRecord(count, directory.length, body.length)), {
      onWarning,
    });
    expect([reader.count, codes]).toEqual([count, ['ENTRY_COUNT']]);
    expect(await reader.text('a')).toBe('');
  });

  const mac = { descriptor: 'signed', madeBy: 0x0315, extra: field(0x5855, le('44', 0, 0)) } as const;
  const size = 2 ** 32 + 1000;
  /** The CRC-32 of `size` zeros: it repeats after 2^32 - 1 of them. */
  const crc = crc32(new Uint8Array(1001));

  function overFourGiB(): (Uint8Array | number)[] {
    const big = rawParts({ ...mac, name: 'big', crc, size, compressedSize: size }, 0);
    const start = big.header.length + size + 16;
    const after = rawParts({ ...mac, name: 'after', content: 'tail' }, start);
    const rest = join(after.header, after.data, after.trailer);
    const directory = join(big.record, after.record);
    return [
      big.header,
      size,
      join(big.trailer, rest, directory, endRecord(2, directory.length, start + rest.length)),
    ];
  }

  test('more than 4 GiB: offsets and sizes are rebuilt', async () => {
    const { codes, onWarning } = warnings();
    const reader = await ZipReader.open(sparse(overFourGiB()), { onWarning });
    expect(reader.find('big')).toMatchObject({ size, compressedSize: size });
    expect(await reader.text('after')).toBe('tail');
    expect(await reader.bytes('big', { start: size - 3 })).toEqual(new Uint8Array(3));
    expect(await verdicts(reader, { headersOnly: true })).toEqual(['ok', 'ok']);
    expect(codes).toEqual(['WRAPPED_OFFSETS']);
  });

  test('more than 4 GiB: an offset that no signature confirms is refused', async () => {
    const parts = overFourGiB();
    (parts[2] as Uint8Array)[16] = 0;
    await expect(ZipReader.open(sparse(parts))).rejects.toMatchObject({ code: 'BAD_DIRECTORY' });
  });

  test('content of more than 4 GiB from less: the size wraps, and the CRC decides', async () => {
    const zeros = new Uint8Array(2 ** 22);
    // Stands in for deflate, with a checksum that costs nothing: the count of bytes.
    const codec = {
      name: 'zeros',
      method: 8,
      stopsAtEnd: true,
      crc32: ({ length }: Uint8Array, previous: number) => (previous + length) % 1_000_003,
      async *decompress(input: AsyncIterable<Uint8Array>) {
        let left = 5_000_000;
        for await (const { length } of input) {
          left -= length;
          if (left === 0) break;
        }
        for (let rest = size; rest > 0; rest -= zeros.length) yield zeros.subarray(0, rest);
      },
    };
    const archive = (crc: number): Uint8Array =>
      rawZip([{ ...mac, name: 'a', method: 8, data: new Uint8Array(5_000_000).fill(1), size, crc }]);
    const options: ReaderOptions = { codecs: [codec] };
    expect(await verdicts(open(archive(size % 1_000_003), options))).toEqual(['ok']);
    expect(await verdicts(open(archive(1), options))).toEqual(['CRC_MISMATCH']);
    const seen = [];
    for await (const entry of (await openStream(archive(size % 1_000_003), options)).entries())
      seen.push(entry);
    expect(seen).toMatchObject([{ size }]);
  });
});

test('Deflate64', async (context) => {
  needTools(context, '7zz');
  const folder = scratch();
  // The repeat lies further back than deflate can reach.
  const content = join(noise(50_000), noise(50_000));
  writeFileSync(`${folder}/far`, content);
  run('7zz', ['a', '-tzip', '-mm=Deflate64', 'a.zip', 'far'], { cwd: folder });
  const bytes = readFileSync(`${folder}/a.zip`);
  expect(bytes.length).toBeLessThan(60_000);
  for (const opening of [open, openStream])
    expect(await contents(opening(bytes))).toEqual({ far: latin1(content) });
});

test.for<[string, Uint8Array, string[]]>([
  ['zero disks', rawZip(entries, { zip64Disks: 0 }), []],
  ['disk 0xFFFF', rawZip(entries, { disk: 0xffff }), ['DISK_NUMBERS']],
  ['a prefix that the offsets count', rawZip(entries, { prefix: noise(500) }), []],
  ['a prefix that they ignore', join(noise(500), plain), ['SHIFTED_OFFSETS']],
  ['the same with Zip64', join(noise(500), rawZip(entries, { zip64Disks: 1 })), ['SHIFTED_OFFSETS']],
  [
    'a counted prefix that was cut off',
    rawZip(entries, { prefix: noise(500) }).slice(500),
    ['SHIFTED_OFFSETS'],
  ],
  ['trailing bytes', join(plain, noise(100_000)), ['TRAILING_DATA']],
  [
    'a padded extra field',
    rawZip([{ ...entries[0], extra: new Uint8Array(3) }, entries[1]]),
    ['BAD_EXTRA_FIELD'],
  ],
  [
    'an overrunning one',
    rawZip([{ ...entries[0], extra: le('221', 1, 99, 0) }, entries[1]]),
    ['BAD_EXTRA_FIELD'],
  ],
])('%s', async ([, bytes, oddities]) => {
  for (const opening of [open, openStream]) {
    const { codes, onWarning } = warnings();
    expect(await contents(opening(bytes, { onWarning }))).toEqual(expected);
    if (opening === open) expect(codes).toEqual(oddities);
  }
  const strictly = contents(open(bytes, { strict: true })).then(
    () => undefined,
    ({ actual }) => actual,
  );
  expect(await strictly).toBe(oddities[0]);
});

test('an entry named / is listed, and skipped when extracting', async () => {
  const reader = await open(rawZip([{ name: '/' }, ...entries]));
  expect(reader.entryAt(0)).toMatchObject({ name: '/', type: 'directory' });
  const folder = scratch();
  await extractAll(reader, folder);
  expect(readdirSync(folder).sort()).toEqual(['a', 'b']);
});

test('backslashes separate only in archives from DOS and Windows, and are checked afterwards', async () => {
  const reader = await open(
    rawZip([{ name: 'd\\', madeBy: 20 }, { name: 'd\\a', madeBy: 20 }, { name: 'u\\a' }]),
  );
  expect([...reader.entries()].map(({ name, type }) => `${name} ${type}`)).toEqual([
    'd/ directory',
    'd/a file',
    'u\\a file',
  ]);
  const escaping = await open(rawZip([{ name: '..\\up', madeBy: 20 }]));
  const strict = await open(rawZip([{ name: 'd\\a', madeBy: 20 }]), { strict: true });
  expect(() => strict.entryAt(0)).toThrow(expect.objectContaining({ actual: 'BACKSLASHES' }));
  await expect(extractAll(escaping, `${scratch()}/out`)).rejects.toMatchObject({ code: 'UNSAFE_NAME' });
});

test('of two names, the central one counts and validation reports it', async () => {
  const reader = await open(rawZip([{ name: 'central', content: 'C', local: { name: 'local' } }]));
  expect(await contents(reader)).toEqual({ central: 'C' });
  expect(await verdicts(reader)).toEqual(['HEADER_MISMATCH']);
});

describe('passwords', () => {
  const text = prose(300);

  test.for<[string, Uint8Array, string, string?]>([
    ['UTF-8', join('pä'), 'pä'],
    ['CP437', Uint8Array.of(0x70, 0x84), 'pä'],
    ['windows-1252', Uint8Array.of(0x70, 0xe4), 'pä'],
    ["the archive's code page", Uint8Array.of(0xa4, 0xa0), 'да', 'cp866'],
  ])('one that was typed in %s', async ([, raw, password, encoding]) => {
    for (const encryption of ['zipcrypto', 'aes128'] as const) {
      const bytes = await written([['a', text]], { password: raw, encryption, descriptor: 'always' });
      for (const opening of [open, openStream]) {
        expect(await contents(opening(bytes, { password, encoding }))).toEqual({ a: latin1(text) });
        expect(await contents(opening(bytes, { password: raw }))).toEqual({ a: latin1(text) });
      }
    }
  });

  test("a wrong one that passes ZipCrypto's check byte is named as a cause", async () => {
    const reader = await open(
      await written([['a', text]], { password: 'pw', encryption: 'zipcrypto', descriptor: 'always' }),
    );
    let error = { code: 'WRONG_PASSWORD', message: '' };
    for (let tried = 0; error.code === 'WRONG_PASSWORD'; tried++) {
      error = await reader.bytes('a', { password: `${tried}` }).catch((thrown) => thrown);
    }
    expect(error.message).toMatch(/password may be wrong/);
  });

  test('with a descriptor, the check byte is the high byte of the DOS time', async (context) => {
    needTools(context, 'zip');
    const bytes = run('zip', ['-q', '-P', 'pw', '-', '-'], { input: text });
    const reader = await open(bytes, { password: 'pw' });
    expect((reader.entryAt(0)?.flags ?? 0) & 9).toBe(9);
    expect(await reader.bytes('-')).toEqual(text);
  });
});

describe('look-alikes of the end record', () => {
  const inner = rawZip([{ name: 'inner', content: 'I' }]);

  test.for<[string, Uint8Array]>([
    ['a signature', join('PK\x05\x06')],
    ['an empty archive', rawZip([])],
    ['an empty archive and text', join(rawZip([]), 'text')],
    ['a whole archive', inner],
    ['many', join(...Array(500).fill(endRecord(1, 46, 0)))],
  ])('%s in the comment', async ([, comment]) => {
    for (const opening of [open, openStream]) {
      expect(await contents(opening(rawZip(entries, { comment })))).toEqual(expected);
    }
  });

  test('a stored archive as the last entry, whole, with trailing bytes, or cut off', async () => {
    const outer = rawZip([{ name: 'in.zip', content: inner }]);
    for (const bytes of [outer, join(outer, 'junk')])
      expect(await contents(open(bytes))).toEqual({ 'in.zip': latin1(inner) });
    for (const end of [-1, -22, positionOf(outer, 'PK\x01\x02', -1)]) {
      await expect(open(outer.slice(0, end))).rejects.toMatchObject({ code: 'TRUNCATED' });
    }
  });
});

describe('overlapping entries', () => {
  test('many records for one body are refused', async () => {
    const body = { content: new Uint8Array(9999), method: 8 };
    const aliases = ['b', 'c'].map((name) => ({ ...body, name, central: { offset: 0 } }));
    const bytes = rawZip([{ ...body, name: 'a' }, ...aliases]);
    const reader = await open(bytes);
    for (const name of 'abc') await expect(reader.bytes(name)).rejects.toMatchObject({ code: 'OVERLAP' });
    expect(await (await open(bytes, { checks: { overlap: false } })).bytes('c')).toHaveLength(9999);
  });

  test('an entry that quotes the next one is refused', async () => {
    const { header, data } = rawParts(entries[0], 0);
    const quoting = {
      name: 'q',
      content: join(header, data),
      data: join(),
      compressedSize: header.length + 1,
    };
    expect(await verdicts(open(rawZip([quoting, entries[0]])))).toEqual(['OVERLAP', 'ok']);
  });

  test('so is one that reaches into the directory', async () => {
    expect(await verdicts(open(rawZip([{ name: 'a', size: 20, compressedSize: 20 }])))).toEqual(['OVERLAP']);
  });
});
