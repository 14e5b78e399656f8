import { type Limits, readBatch, runSteps, salvage, ZipReader, ZipStreamReader } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { memory, unzipBytes, unzipBytesSync, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { collect, noise, prose } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { plugins } from './support/plugins.js';
import { endRecord, field, join, le, positionOf, rawParts, rawZip } from './support/raw-zip.js';
import { contents, open, openStream, verdicts, written } from './support/reading.js';
import { sparse } from './support/sparse.js';

/** The error must name the option. */
function past(limit: keyof Limits): object {
  return { code: 'LIMIT_EXCEEDED', message: expect.stringContaining(limit) };
}

const three = rawZip(
  ['a', 'b', 'c'].map((name) => ({ name, content: prose(1000), method: 8, descriptor: 'signed' })),
);

describe.for([
  ['reader', open],
  ['forward reader', openStream],
] as const)('%s', ([, opening]) => {
  test.for([
    ['entries', 3],
    ['directorySize', 3 * 47],
    ['readSize', 1000],
    ['totalSize', opening === open ? 1000 : 3000],
  ] as const)('%s allows what it says and no more', async ([limit, needed]) => {
    expect(Object.keys(await contents(opening(three, { limits: { [limit]: needed } })))).toHaveLength(3);
    await expect(contents(opening(three, { limits: { [limit]: needed - 1 } }))).rejects.toMatchObject(
      past(limit),
    );
  });

  test('readSize does not bound a stream', async () => {
    const reader = await opening(three, { limits: { readSize: 0 } });
    const lengths: number[] = [];
    for await (const entry of reader.entries()) lengths.push((await collect(reader.stream(entry))).length);
    expect(lengths).toEqual([1000, 1000, 1000]);
  });

  test('codecMemory bounds a dictionary', async () => {
    const data = join(le('2214', 0, 5, 0x5d, 2 ** 30), new Uint8Array(99));
    const bytes = rawZip([{ name: 'a', method: 14, data, size: 2 ** 30 }]);
    await expect(contents(opening(bytes))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    const zstd = await written([['a', prose(99_999)]], { method: 'zstd' });
    await expect(contents(opening(zstd, { limits: { codecMemory: 999 } }))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
  });

  test('pathDepth bounds extraction', async () => {
    const deep = rawZip([{ name: 'a/b/c' }]);
    await extractAll(await opening(deep, { limits: { pathDepth: 3 } }), scratch());
    await expect(
      extractAll(await opening(deep, { limits: { pathDepth: 2 } }), scratch()),
    ).rejects.toMatchObject(past('pathDepth'));
  });

  test('output stops the moment that it passes the declared size', async () => {
    const reader = await opening(
      rawZip([{ name: 'a', content: new Uint8Array(9_000_000), method: 8, size: 5000 }]),
    );
    let received = 0;
    const read = async (): Promise<void> => {
      for await (const entry of reader.entries())
        for await (const { length } of reader.stream(entry)) received += length;
    };
    await expect(read()).rejects.toMatchObject({ code: 'SIZE_MISMATCH' });
    expect(received).toBeLessThanOrEqual(5000);
  });

  test('a declared size allocates nothing', async () => {
    const extra = field(1, le('8', 2 ** 50));
    const bytes = rawZip([{ name: 'a', content: 'x', method: 8, size: 0xffffffff, extra }]);
    await expect(contents(opening(bytes))).rejects.toMatchObject(past('readSize'));
    const lifted = opening(bytes, { limits: { readSize: Infinity } });
    await expect(contents(lifted)).rejects.toMatchObject({ code: 'SIZE_MISMATCH' });
  });

  test('a limit must be a known one, and not negative', async () => {
    for (const limits of [{ entries: -1 }, { entries: Number.NaN }, { size: 1 }]) {
      await expect(opening(three, { limits })).rejects.toThrow(RangeError);
    }
  });
});

test('a count or a directory past the default fails before it is read', async () => {
  const { record } = rawParts({ name: 'a' }, 0);
  const many = join(record, endRecord(1e8, record.length, 0, { zip64Disks: 1 }));
  await expect(open(many)).rejects.toMatchObject(past('entries'));
  const size = 2 ** 45;
  const huge = sparse([record, size - record.length, endRecord(1, size, 0, { zip64Disks: 1 })]);
  await expect(ZipReader.open(huge)).rejects.toMatchObject(past('directorySize'));
});

test('a count that is understated does not get past the limit', async () => {
  const bytes = rawZip([{ name: 'a' }, { name: 'b' }], { count: 1 });
  await expect(open(bytes, { limits: { entries: 1 } })).rejects.toMatchObject(past('entries'));
});

test('a stream whose directory never ends is cut off', async () => {
  function* endless(): Generator<Uint8Array> {
    yield three;
    for (const junk = noise(2 ** 20); ; ) yield junk;
  }
  const reader = ZipStreamReader.open(endless(), { ...plugins, limits: { directorySize: 999 } });
  await expect(contents(reader)).rejects.toMatchObject(past('directorySize'));
});

test('totalSize can be asked for, and bounds a whole validation', async () => {
  const reader = await open(three, { limits: { totalSize: 2500 } });
  expect([reader.totalSize(), reader.totalSize('a')]).toEqual([3000, 1000]);
  expect(await verdicts(reader)).toEqual(['ok', 'ok', 'LIMIT_EXCEEDED']);
  expect(await verdicts(reader, { headersOnly: true })).toEqual(['ok', 'ok', 'ok']);
});

test('totalSize holds where sizes lie and are not checked', async () => {
  const bytes = rawZip(['a', 'b'].map((name) => ({ name, content: prose(1000), method: 8, size: 1 })));
  const reader = open(bytes, { limits: { totalSize: 1500 }, checks: { size: false } });
  expect(await verdicts(reader)).toEqual(['ok', 'LIMIT_EXCEEDED']);
});

test.for([
  ['entries', 3],
  ['directorySize', 3 * 47],
  ['totalSize', 3000],
] as const)('salvage heeds %s, with or without a directory', async ([limit, needed]) => {
  for (const bytes of [three, three.slice(0, positionOf(three, 'PK\x01\x02'))]) {
    const within = (value: number) => salvage(memory(bytes), { ...plugins, limits: { [limit]: value } });
    expect((await within(needed)).reader.count).toBe(3);
    await expect(within(needed - 1)).rejects.toMatchObject(past(limit));
  }
});

test.for(['bytes', 'text', 'stream', 'chunks'])(
  'totalSize bounds all that %s takes from one stream',
  async (call) => {
    const reader = await openStream(three, { limits: { totalSize: 2500 } });
    let total = 0;
    const read = async (): Promise<void> => {
      for await (const entry of reader.entries()) {
        const content = await reader[call](entry);
        total += (content.length ? content : await collect(content)).length;
      }
    };
    await expect(read()).rejects.toMatchObject(past('totalSize'));
    expect(total).toBe(2000);
  },
);

test('entries that a stream passes over do not count toward totalSize', async () => {
  const reader = await openStream(three, { limits: { totalSize: 1000 } });
  const lengths = [];
  for await (const entry of reader.entries('c')) lengths.push((await reader.bytes(entry)).length);
  expect(lengths).toEqual([1000]);
});

describe.for(['readSize', 'totalSize'] as const)('%s bounds the sum', (limit) => {
  const lying = rawZip(['a', 'b', 'c'].map((name) => ({ name, content: prose(1000), method: 8, size: 1 })));

  test.for([unzipBytes, unzipBytesSync])('in %o', async (unzip) => {
    for (const [bytes, checks] of [
      [three, {}],
      [lying, { size: false }],
    ]) {
      const within = async (value) => unzip(bytes, { ...plugins, checks, limits: { [limit]: value } });
      expect(Object.keys(await within(3000))).toHaveLength(3);
      await expect(within(2999)).rejects.toMatchObject(past(limit));
    }
  });

  test('in a batch', async () => {
    const reader = await open(three, { limits: { [limit]: 2500 } });
    const contents = await runSteps(readBatch(reader, [...reader.entries()]));
    expect(contents.map((bytes) => bytes?.length)).toEqual([1000, 1000, undefined]);
  });
});

test('totalSize bounds a range of a stored entry, and raw data', async () => {
  const bytes = await zipBytes({ a: new Uint8Array(2000) });
  const reader = await ZipReader.open(memory(bytes), { limits: { totalSize: 1000 } });
  expect(await reader.bytes('a', { start: 1000 })).toHaveLength(1000);
  for (const options of [{ start: 999 }, { end: 1001 }, { raw: true }])
    await expect(reader.bytes('a', options)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
