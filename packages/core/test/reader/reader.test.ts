import { ZipReader } from '@zipwright/core';
import { memory, unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { LARGE, localHeaderAt, opened, plugins, written } from '../../../../test/support/archives.js';
import { collect, noise, prose, sha256 } from '../../../../test/support/data.js';

const names = ['README.md', 'src/', 'src/a.ts', 'src/lib/B.ts', 'src/[id].js', 'docs/a.ts'];
const tree = await opened(
  await written(
    async (writer) => {
      for (const name of names)
        await writer.add(name, name.endsWith('/') ? undefined : name, { comment: name[0] });
    },
    { comment: 'héllo' },
  ),
);

describe('finding entries', () => {
  test('count, index and facts', () => {
    expect([tree.count, tree.entryAt(2).name, tree.entryAt(6), tree.entryAt(-1)]).toEqual([
      6,
      names[2],
      undefined,
      undefined,
    ]);
    expect(tree.comment).toBe('héllo');
    expect(tree.info).toMatchObject({
      zip64: false,
      volumes: 1,
      directorySize: 6 * 56 + names.join('').length,
    });
    expect(tree.totalSize('docs')).toBe(9);
  });

  test.for([
    ['src\\lib\\B.ts', {}, 'src/lib/B.ts'],
    ['src', {}, 'src/'],
    ['readme.md', {}, undefined],
    ['readme.md', { ignoreCase: true }, 'README.md'],
    ['b.ts', { ignoreCase: true, ignoreFolder: true }, 'src/lib/B.ts'],
    ['a.ts', { ignoreFolder: true }, 'docs/a.ts'],
    ['a.ts', { ignoreFolder: true, comment: 's' }, 'src/a.ts'],
  ])('find %s %j', ([name, options, found]) => expect(tree.find(name, options)?.name).toBe(found));

  test.for([
    ['*.md', [0]],
    ['*.ts', []],
    ['**/*.ts', [2, 3, 5]],
    ['src/?.{ts,js}', [2]],
    ['src', [1, 2, 3, 4]],
    ['src/lib/[A-C].ts', [3]],
    ['src/[id].js', [4]],
    [
      ['docs/', 'README.*'],
      [0, 5],
    ],
    [(entry) => entry.type === 'directory', [1]],
  ])('filter %s', ([filter, indexes]) =>
    expect([...tree.entries(filter)].map(({ index }) => index)).toEqual(indexes),
  );

  test('children include implied folders', () => {
    const children = (folder) => tree.children(folder).map(({ name, entry }) => (entry ? name : `(${name})`));
    expect(children()).toEqual(['README.md', 'src/', '(docs/)']);
    expect(children('src')).toEqual(['src/a.ts', '(src/lib/)', 'src/[id].js']);
  });

  test('a missing entry is named', () =>
    expect(tree.text('nope')).rejects.toMatchObject({ code: 'ENTRY_NOT_FOUND', entry: 'nope' }));
});

describe.for([
  ['small', 5000, {}],
  ['large', LARGE * 2, { level: 1 }],
  ['small, stored', 5000, { level: 0 }],
  ['large, stored', LARGE * 2, { level: 0 }],
  ['large, encrypted', LARGE * 2, { level: 0, password: 'p', aesVersion: 1 }],
])('content: %s', async ([, size, options]) => {
  const content = prose(size);
  const archive = await written((writer) => writer.add('a', content), options);

  test('comes in every form, all at once, in buffers of its own', async () => {
    const reader = await opened(archive, options);
    const buffer = new Uint8Array(size);
    const forms = await Promise.all([
      reader.bytes('a'),
      reader.text('a').then((text) => Buffer.from(text)),
      collect(reader.stream('a')),
      reader.readInto('a', buffer).then((length) => buffer.subarray(0, length)),
    ]);
    for (const form of forms) expect(sha256(form)).toBe(sha256(content));
    forms[0].fill(0);
    for await (const chunk of reader.stream('a')) chunk.fill(0);
    for (const [start, end] of [[0, 1], [4000, size - 7], [size - 1, size + 5], [size, size], [9]]) {
      expect(sha256(await reader.bytes('a', { start, end }))).toBe(sha256(content.subarray(start, end)));
    }
    await expect(reader.readInto('a', new Uint8Array(size - 1))).rejects.toThrow(RangeError);
  });

  test('a wrong CRC is caught before the last chunk, unless that check is off', async () => {
    const damaged = Buffer.from(archive);
    damaged[damaged.lastIndexOf('PK\x01\x02') + 16] ^= 1;
    const reader = await opened(damaged, options);
    let received = 0;
    const consume = async () => {
      for await (const chunk of reader.stream('a')) received += chunk.length;
    };
    const { crc32 } = reader.entryAt(0);
    await expect(consume()).rejects.toMatchObject({
      code: 'CRC_MISMATCH',
      entry: 'a',
      expected: crc32,
      actual: (crc32 ^ 1) >>> 0,
    });
    expect(received).toBeLessThan(size);
    expect(await (await opened(damaged, { ...options, checks: { crc: false } })).bytes('a')).toHaveLength(
      size,
    );
  });
});

test('a range of a stored entry is read directly', async () => {
  const archive = await zipBytes({ a: noise(LARGE * 4) });
  const source = await memory(archive).open();
  let read = 0;
  const counting = (offset, length) => {
    read += length;
    return source.read(offset, length);
  };
  const reader = await ZipReader.open({ open: async () => ({ ...source, read: counting }) });
  read = 0;
  const start = LARGE * 3;
  const { dataStart } = localHeaderAt(archive, 0);
  expect(await reader.bytes('a', { start, end: start + 9 })).toEqual(
    archive.slice(dataStart + start, dataStart + start + 9),
  );
  expect(read).toBeLessThan(2000);
});

test('bad files say what they are', async () => {
  const archive = await zipBytes({ a: prose(999), b: await zipBytes({ inner: 'x' }) });
  const cutAfterInner = archive.subarray(0, Buffer.from(archive).indexOf('PK\x05\x06') + 22);
  for (const [bytes, code] of [
    [new Uint8Array(), 'EMPTY_FILE'],
    [prose(999), 'NOT_A_ZIP'],
    [archive.subarray(0, 500), 'TRUNCATED'],
    [archive.subarray(0, -1), 'TRUNCATED'],
    [cutAfterInner, 'TRUNCATED'],
  ]) {
    await expect(opened(bytes)).rejects.toMatchObject({ code });
  }
});

test('a missing plug-in names its package', async () => {
  const archive = await zipBytes({ a: prose(999) }, plugins);
  await expect(unzipBytes(archive)).rejects.toThrow('@zipwright/codec-deflate');
  await expect(unzipBytes(await zipBytes({ a: 'A' }, { ...plugins, password: 'p' }))).rejects.toThrow(
    '@zipwright/encryption',
  );
});

test('an abort rejects with its reason, and a closed reader is a mistake', async () => {
  const reader = await opened(await zipBytes({ a: prose(LARGE * 3) }));
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('stop'));
  await expect(reader.bytes('a', { signal: controller.signal, onProgress })).rejects.toThrow('stop');
  await reader.close();
  await expect(reader.bytes('a')).rejects.toThrow(TypeError);
});

test('a file named __proto__ is an ordinary key of a record', async () => {
  const record = await unzipBytes(await written((writer) => writer.add('__proto__', 'x')));
  expect(Object.keys(record)).toEqual(['__proto__']);
});
