import { createReadStream } from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32, deflateRawSync } from 'node:zlib';
import { copyEntry, normalizeName, ZipWriter, zipStream } from '@zipwright/core';
import { memory, unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  LARGE,
  listing,
  localHeaderAt,
  opened,
  plugins,
  written,
} from '../../../../test/support/archives.js';
import { collect, inChunks, noise, prose, sha256 } from '../../../../test/support/data.js';

const failsWith = (promise, code) => expect(promise).rejects.toMatchObject({ name: 'ZipError', code });

async function single(input, options = {}, archiveOptions = {}) {
  const bytes = await written((writer) => writer.add('a', input, options), archiveOptions);
  const reader = await opened(bytes, archiveOptions);
  return { bytes, reader, entry: reader.entryAt(0), local: localHeaderAt(bytes, 0) };
}

describe('inputs', () => {
  const kinds = {
    text: (bytes) => Buffer.from(bytes).toString(),
    bytes: (bytes) => bytes,
    buffer: (bytes) => bytes.slice().buffer,
    blob: (bytes) => new Blob([bytes]),
    'web stream': (bytes) => new Blob([bytes]).stream(),
    'node stream': (bytes) => Readable.from(inChunks(bytes, 70_000)),
    array: (bytes) => [bytes.subarray(0, 3), new Uint8Array(), bytes.subarray(3)],
    storage: (bytes) => memory(bytes),
    function: (bytes) => async () => inChunks(bytes, 70_000),
    *'reused buffer'(bytes) {
      const buffer = new Uint8Array(999);
      for (let at = 0; at < bytes.length; at += 999) {
        const part = bytes.subarray(at, at + 999);
        buffer.set(part);
        yield buffer.subarray(0, part.length);
      }
    },
  };
  const contents = [0, 5000, LARGE].map((size) => prose(size));

  test.for(Object.keys(kinds))('%s', async (kind) => {
    for (const content of contents) {
      for (const pipe of [false, true]) {
        const { reader } = await single(kinds[kind](content), { level: 1 }, { pipe });
        expect(sha256(await reader.bytes('a'))).toBe(sha256(content));
      }
    }
  });

  test.for([5000, 500_000, LARGE])('a buffer of %i bytes may be reused once add resolves', async (size) => {
    const buffer = noise(size);
    const bytes = await written(async (writer) => {
      await writer.add('a', buffer);
      buffer.fill(0);
    });
    expect(sha256(await (await opened(bytes)).bytes('a'))).toBe(sha256(noise(size)));
  });

  test('an entry can be written to', async () => {
    const bytes = await written(async (writer) => {
      const piping = new Blob([contents[2]]).stream().pipeTo(writer.writable('a'));
      await writer.add('b', 'after');
      await piping;
      await failsWith(new Blob(['x']).stream().pipeTo(writer.writable('a')), 'DUPLICATE_NAME');
    });
    expect(await listing(await opened(bytes))).toEqual([
      ['a', sha256(contents[2])],
      ['b', sha256(Buffer.from('after'))],
    ]);
  });

  test.for([5000, LARGE * 8])('raw data for %i bytes is written as it is', async (size) => {
    const content = prose(size);
    const data = deflateRawSync(content, { level: 1 });
    const raw = { method: 8, crc32: crc32(content), size };
    const { reader, local } = await single(
      inChunks(data, 50_000),
      { raw, size: data.length },
      { pipe: true },
    );
    expect(local).toMatchObject({ descriptor: false, size, compressedSize: data.length });
    expect(sha256(await reader.bytes('a', { raw: true }))).toBe(sha256(data));
    expect(sha256(await reader.bytes('a'))).toBe(sha256(content));
  });

  test.for([
    [10, 11],
    [LARGE, LARGE - 1],
    [LARGE, LARGE + 1],
  ])('%i bytes declared as %i are refused', ([real, size]) =>
    failsWith(single(inChunks(prose(real), 50_000), { size }), 'SIZE_MISMATCH'),
  );
});

describe('names', () => {
  test.for([
    ['/a/b', 'a/b'],
    ['./a//b', 'a/b'],
    ['C:\\a\\b', 'a/b'],
    ['a/../b', 'b'],
    ['a/./', 'a/'],
    ['a:b', 'a:b'],
  ])('%s becomes %s', ([given, name]) => expect(normalizeName(given)).toBe(name));

  test('a refused call leaves the writer usable', async () => {
    const bytes = await written(async (writer) => {
      await writer.add('a', 'A');
      for (const name of ['../a', 'a/../../b', '', '/', 'a\0'])
        await failsWith(writer.add(name, ''), 'UNSAFE_NAME');
      for (const name of ['a', './a', 'a/']) await failsWith(writer.add(name, ''), 'DUPLICATE_NAME');
      await failsWith(writer.add('b', '', { method: 'bzip2' }), 'UNSUPPORTED_METHOD');
      await expect(writer.add('b', 5)).rejects.toThrow(TypeError);
      await expect(writer.add('b/', 'content')).rejects.toThrow(TypeError);
      await expect(writer.add('b', '', { mtime: new Date(NaN) })).rejects.toThrow(TypeError);
      for (const options of [{ level: 10 }, { align: 3 }, { comment: 'x'.repeat(70_000) }, { mode: -1 }]) {
        await expect(writer.add('b', '', options)).rejects.toThrow(RangeError);
      }
      await writer.add('b', 'B');
    });
    expect(Object.keys(await unzipBytes(bytes))).toEqual(['a', 'b']);
  });
});

describe('headers', () => {
  test('metadata comes back', async () => {
    const [mtime, atime, birthtime] = [1, 2, 3].map((day) => new Date(Date.UTC(2020, 1, day, 3, 4, 5, 678)));
    const fields = (id) => [{ id, data: Uint8Array.of(1, 2) }];
    const options = { mtime, atime, birthtime, mode: 0o750, comment: 'né', level: 9 };
    const { reader, entry } = await single(prose(999), {
      ...options,
      extraFields: fields(7),
      localExtraFields: fields(8),
    });
    expect(entry).toMatchObject({
      ...options,
      methodName: 'deflate',
      hostSystem: 3,
      versionNeeded: 20,
      offset: 0,
    });
    expect(entry.extraFields).toContainEqual(fields(7)[0]);
    expect(await reader.localExtraFields(entry)).toContainEqual(fields(8)[0]);
  });

  test.for([
    [{}, { mode: 0o644, dosAttributes: 0 }],
    [{ mode: 0o444 }, { dosAttributes: 1 }],
    [{ dosAttributes: 0x23 }, { mode: 0o444, dosAttributes: 0x23 }],
    [
      { hostSystem: 0, mode: 0o555 },
      { mode: 0o444, hostSystem: 0 },
    ],
    [{ type: 'directory' }, { name: 'a/', mode: 0o755, dosAttributes: 0x10 }],
    [{ type: 'symlink' }, { type: 'symlink', mode: 0o777 }],
  ])('attributes %j', async ([options, expected]) => {
    expect((await single('', options)).entry).toMatchObject(expected);
  });

  test('DOS fields hold local time, clamped, and extra fields the true time', async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    onTestFinished(() => vi.unstubAllEnvs());
    for (const [time, dosTime] of [
      ['2020-01-01T20:00:00Z', 0x50222800],
      ['1970-01-01T00:00:00Z', 0x00210000],
      ['1950-01-01T00:00:00Z', 0x00210000],
      ['2200-01-01T00:00:00Z', 0xff9fbf7d],
    ]) {
      const { entry, local } = await single('', { mtime: new Date(time) });
      expect([entry.mtime, local.dosTime]).toEqual([new Date(time), dosTime]);
    }
  });

  test('a reproducible archive depends on neither zone, time, mode nor threads', async () => {
    onTestFinished(() => vi.unstubAllEnvs());
    const make = (zone, mode, threads) => {
      vi.stubEnv('TZ', zone);
      return single(prose(LARGE), { mode, mtime: new Date(mode) }, { reproducible: true, threads });
    };
    expect(sha256((await make('Asia/Tokyo', 0o600, 1)).bytes)).toBe(
      sha256((await make('UTC', 0o664, 4)).bytes),
    );
    vi.stubEnv('SOURCE_DATE_EPOCH', '1700000000');
    expect((await make('UTC', 0o700)).entry).toMatchObject({ mtime: new Date(1.7e12), mode: 0o755 });
  });

  test('an entry can be first, stored and bare', async () => {
    const { local } = await single(
      'application/epub+zip',
      { method: 'store', timestamps: 'dos' },
      { pipe: true },
    );
    expect(local).toMatchObject({ method: 0, extraLength: 0, descriptor: false });
  });

  const stream = () => inChunks(prose(LARGE), 100_000);
  test.for([
    [
      'small stream to a pipe',
      () => inChunks(prose(999), 9),
      { pipe: true },
      { descriptor: false, size: 999 },
    ],
    ['stream to a storage', stream, {}, { descriptor: false, size: LARGE }],
    ['stream to a pipe', stream, { pipe: true }, { descriptor: true, method: 8 }],
    ['stored stream to a pipe', stream, { pipe: true, codecs: [] }, { descriptor: true, method: 8 }],
    [
      'stored bytes to a pipe',
      () => prose(LARGE),
      { pipe: true, level: 0 },
      { descriptor: false, method: 0 },
    ],
    [
      'forbidden descriptor',
      () => prose(LARGE),
      { pipe: true, descriptor: 'never' },
      { size: LARGE, method: 8 },
    ],
    ['forced descriptor', () => prose(999), { descriptor: 'always' }, { descriptor: true, size: 0 }],
    ['small noise', () => noise(999), {}, { method: 0 }],
    ['large noise', () => noise(LARGE * 3), {}, { method: 0 }],
    ['noise as a stream', () => inChunks(noise(LARGE * 3), 100_000), {}, { method: 0 }],
    ['text after noise', () => Buffer.concat([noise(LARGE * 2), prose(300_000)]), {}, { method: 8 }],
  ])('%s', async ([, input, options, expected]) => {
    const bytes = await written((writer) => writer.add('a', input()), options);
    expect(localHeaderAt(bytes, 0)).toMatchObject(expected);
    const reader = await opened(bytes);
    expect([reader.info.zip64, reader.entryAt(0).zip64]).toEqual([false, false]);
    expect((await reader.bytes('a')).length).toBe(reader.entryAt(0).size);
  });

  test('a directory never has a descriptor', async () => {
    const bytes = await written((writer) => writer.add('d/'), { pipe: true, descriptor: 'always' });
    expect(localHeaderAt(bytes, 0).descriptor).toBe(false);
  });

  test('a stream that needs a forbidden descriptor is refused', () =>
    failsWith(single(stream(), { descriptor: 'never' }, { pipe: true }), 'UNSUPPORTED_OPERATION'));

  test('codec options reach the codec', async () => {
    const sizes = [];
    for (const codecOptions of [{}, { strategy: 2 }])
      sizes.push((await single(prose(50_000), { codecOptions })).entry.compressedSize);
    expect(sizes[1]).toBeGreaterThan(sizes[0] * 1.3);
  });
});

describe('flow', () => {
  test('calls that are not awaited land in order, and open a bounded number of inputs', async () => {
    let open = 0;
    let most = 0;
    const names = Array.from({ length: 100 }, (_, index) => `${index}`);
    const bytes = await written((writer) => {
      for (const name of names) {
        writer.add(name, async function* () {
          most = Math.max(most, ++open);
          await sleep(Number(name) % 3);
          yield name;
          open--;
        });
      }
    });
    expect([...(await opened(bytes)).entries()].map(({ name }) => name)).toEqual(names);
    expect(most).toBeGreaterThan(1);
    expect(most).toBeLessThanOrEqual(16);
  });

  test('a destination that takes nothing stops the inputs from being read', async () => {
    let pulled = 0;
    const writer = await ZipWriter.create(new Writable({ write() {} }), { level: 0 });
    const adding = writer.add('a', function* () {
      for (; ; pulled++) yield new Uint8Array(65_536);
    });
    await sleep(100);
    expect(pulled).toBeLessThan(64);
    await writer.abort();
    await failsWith(adding, 'CANCELLED');
  });

  test('a failed input fails close, releases the others and keeps the old archive', async () => {
    const store = memory(await zipBytes({ old: 'old' }));
    const writer = await ZipWriter.create(store, plugins);
    const waiting = new PassThrough();
    const cancel = vi.fn();
    writer.add('stalled', new ReadableStream({ cancel }));
    writer.add('missing', createReadStream('/no/such/file'));
    for (let index = 0; index < 20; index++) writer.add(`${index}`, new PassThrough());
    writer.add('waiting', waiting);
    await expect(writer.close()).rejects.toMatchObject({
      code: 'IO_ERROR',
      entry: 'missing',
      cause: { code: 'ENOENT' },
    });
    expect([waiting.destroyed, cancel.mock.calls.length]).toEqual([true, 1]);
    expect(Object.keys(await unzipBytes(store.bytes()))).toEqual(['old']);
  });

  test.for(['signal', 'disconnect', 'cancel'])('%s releases an input that is waiting', async (how) => {
    const controller = new AbortController();
    const [input, destination] = [new PassThrough(), new PassThrough()];
    if (how === 'cancel') {
      const stream = zipStream((writer) => writer.add('a', input));
      await sleep(5);
      await stream.cancel();
      return vi.waitFor(() => expect(input.destroyed).toBe(true));
    }
    const writer = await ZipWriter.create(destination, { signal: controller.signal });
    const adding = writer.add('a', input);
    if (how === 'signal') controller.abort(new Error('stop'));
    else destination.destroy();
    await expect(adding).rejects.toMatchObject(how === 'signal' ? { message: 'stop' } : { code: 'IO_ERROR' });
    expect([input.destroyed, destination.destroyed]).toEqual([true, true]);
  });

  test('zipStream gives the archive, or the failure', async () => {
    const bytes = await collect(zipStream((writer) => writer.add('a', 'A')));
    expect(await unzipBytes(bytes)).toEqual({ a: Uint8Array.of(65) });
    await expect(collect(zipStream(() => Promise.reject(new Error('mine'))))).rejects.toThrow('mine');
  });

  test('disposing does not commit, and replace: false keeps what is there', async () => {
    const store = memory();
    {
      await using writer = await ZipWriter.create(store);
      await writer.add('a', 'A');
    }
    await failsWith(store.open(), 'NOT_FOUND');
    const create = async () => (await ZipWriter.create(store, { replace: false })).close();
    await create();
    await failsWith(create(), 'CONFLICT');
    await failsWith(ZipWriter.create({ open: store.open }), 'READ_ONLY');
  });

  test('progress counts the content', async () => {
    const onProgress = vi.fn();
    await written((writer) => Promise.all([writer.add('a', 'AA'), writer.add('b', prose(LARGE))]), {
      onProgress,
    });
    expect(onProgress).toHaveBeenLastCalledWith({
      entry: 'b',
      bytes: LARGE + 2,
      totalBytes: undefined,
      entries: 2,
    });
  });
});

test('a copy keeps its exact bytes, or takes changes without a codec', async () => {
  const fill = (writer) =>
    Promise.all([writer.add('a', prose(5000)), writer.add('b', inChunks(prose(LARGE), 99_999))]);
  const original = await written(fill, { pipe: true });
  const source = await opened(original, { codecs: [] });
  const copyAll = (options) =>
    written(
      (writer) =>
        Promise.all([...source.entries()].map((entry) => copyEntry(writer, source, entry, options(entry)))),
      { codecs: [] },
    );
  expect(sha256(await copyAll(() => ({})))).toBe(sha256(original));
  const renamed = await copyAll(({ name }) => ({ name: `é/${name}`, mode: 0o700 }));
  const copy = await opened(renamed);
  expect(localHeaderAt(renamed, copy.entryAt(1).offset)).toMatchObject({
    name: 'é/b',
    descriptor: false,
    size: LARGE,
  });
  expect([copy.entryAt(1).mode, sha256(await copy.bytes('é/b'))]).toEqual([0o700, sha256(prose(LARGE))]);
});

test('an abort ends the wait for a password', async () => {
  const never = () => new Promise(() => {});
  const timedOut = (promise) => expect(promise).rejects.toMatchObject({ name: 'TimeoutError' });
  await timedOut(zipBytes({ a: 'A' }, { ...plugins, password: never, signal: AbortSignal.timeout(5) }));
  const reader = await opened(await zipBytes({ a: 'A' }, { ...plugins, password: 'p' }), { password: never });
  await timedOut(reader.text('a', { signal: AbortSignal.timeout(5) }));
});

test('a refused stream that then fails does not end the process', async () => {
  const writer = await ZipWriter.create(memory());
  const stream = createReadStream('/no/such/file');
  await failsWith(writer.add('../a', stream), 'UNSAFE_NAME');
  await vi.waitFor(() => expect(stream.errored).toMatchObject({ code: 'ENOENT' }));
  await expect(ZipWriter.create({ write() {} })).rejects.toThrow(TypeError);
});
