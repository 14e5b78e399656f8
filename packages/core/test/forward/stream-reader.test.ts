import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { crc32, deflateRawSync } from 'node:zlib';
import { type ZipEntry, ZipStreamReader } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../../test/support/corpus.js';
import { collect, inChunks, noise, prose, sha256 } from '../../../../test/support/data.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { plugins } from '../support/plugins.js';
import {
  descriptor,
  field,
  flipped,
  join,
  le,
  positionOf,
  type RawEntry,
  rawZip,
  unicodePath,
} from '../support/raw-zip.js';
import { contents, latin1, openStream, warnings, written } from '../support/reading.js';

const text = prose(3000);
const last: RawEntry = { name: 'last', content: 'end' };
const two = rawZip([{ name: 'a', content: text, method: 8, descriptor: 'signed' }, last]);

async function names(opening: Promise<ZipStreamReader>): Promise<string[]> {
  const all: string[] = [];
  for await (const entry of (await opening).entries()) all.push(entry.name);
  return all;
}

describe('finding the end of the data', () => {
  test.for(['signed', 'unsigned', 'signed64', 'unsigned64'] as const)('a %s descriptor', async (form) => {
    const bytes = rawZip([
      { name: 'deflated', content: text, method: 8, descriptor: form },
      { name: 'stored', content: text, descriptor: form },
      { name: 'zeros', content: new Uint8Array(64), descriptor: form },
      { name: 'empty', descriptor: form },
      { name: 'empty deflated', method: 8, descriptor: form },
      { name: 'no data', method: 8, data: join(), descriptor: form },
    ]);
    for (const chunk of [1, 29, bytes.length]) {
      const all = await contents(openStream(bytes, { strict: true }, chunk));
      expect(Object.values(all)).toEqual([latin1(text), latin1(text), '\0'.repeat(64), '', '', '']);
      expect(await names(openStream(bytes, {}, chunk))).toHaveLength(6);
    }
  });

  const evil = rawZip([{ name: 'evil', content: 'x' }]);
  test.for([
    ['stored, with a wrong CRC', 0, join('hello', descriptor('signed', 1, 5, 5), evil)],
    ['deflated, with a right CRC', 8, join('hello', descriptor('signed', crc32('hello'), 10, 5), evil)],
    ['an inner archive', 0, two],
  ] as const)('payload that looks like a descriptor: %s', async ([, method, content]) => {
    const data = method ? deflateRawSync(content, { level: 0 }) : content;
    const bytes = rawZip([{ name: 'a', content, data, method, descriptor: 'signed' }, last]);
    expect(await contents(openStream(bytes, {}, 7))).toEqual({ a: latin1(content), last: 'end' });
    expect(await names(openStream(bytes))).toEqual(['a', 'last']);
  });

  test('a flag without its descriptor', async () => {
    const bytes = rawZip([
      { name: 'a', content: text, method: 8, flags: 8 },
      { name: 'b', content: 'B', flags: 8 },
    ]);
    expect(await contents(openStream(bytes))).toEqual({ a: latin1(text), b: 'B' });
  });

  test.for(['store', 'deflate', 'bzip2', 'zstd'])('%s under each cipher, read or skipped', async (method) => {
    const schemes = [false, 'aes256', 'zipcrypto'] as const;
    const bytes = await written(
      schemes.map((encryption) => [`${encryption}`, text, { encryption }]),
      { method, password: 'pw', descriptor: 'always' },
    );
    const all = await contents(openStream(bytes, { password: 'pw' }, 100));
    expect(Object.values(all)).toEqual(schemes.map(() => latin1(text)));
    expect(await names(openStream(bytes, { codecs: [], ciphers: [] }))).toHaveLength(3);
  });

  test('what Info-ZIP writes to a pipe', async (context) => {
    needTools(context, 'zip');
    const input = noise(200_000);
    for (const flags of [[], ['-P', 'pw']]) {
      const bytes = run('zip', ['-q', ...flags, '-', '-'], { input });
      expect(await contents(openStream(bytes, { password: 'pw' }))).toEqual({ '-': latin1(input) });
    }
  });

  test.for([0, 8])('goes on after damaged data of method %i', async (method) => {
    const bytes = rawZip([{ name: 'a', content: text, method, descriptor: 'signed' }, last]);
    for (const at of [40, 300, positionOf(bytes, 'PK\x07\x08') - 2]) {
      const reader = await openStream(flipped(bytes, at));
      const seen: string[] = [];
      for await (const entry of reader.entries())
        seen.push(await reader.text(entry).catch(({ code }) => code));
      expect(seen).toEqual([expect.stringMatching(/^BAD_DATA|_MISMATCH$/), 'end']);
    }
  });
});

describe('entries', () => {
  test('sizes are Infinity until the descriptor, whether read or skipped', async () => {
    const known = { size: 3000, compressedSize: deflateRawSync(text).length, crc32: crc32(text) };
    for (const read of [true, false]) {
      const reader = await openStream(two);
      const seen: ZipEntry[] = [];
      for await (const entry of reader.entries('a')) {
        expect(entry).toMatchObject({ size: Infinity, compressedSize: Infinity, crc32: 0 });
        if (read) await reader.bytes(entry);
        if (read) expect(entry).toMatchObject(known);
        seen.push(entry);
      }
      expect(seen).toMatchObject([known]);
    }
  });

  test.for(['store', 'deflate', 'zstd'])(
    'a half-read %s entry is skipped, and its stream fails',
    async (method) => {
      const big = join(noise(1_200_000), new Uint8Array(3_000_000));
      for (const descriptor of ['auto', 'always'] as const) {
        const reader = await openStream(
          await written(
            [
              ['big', big],
              ['last', 'end'],
            ],
            { method, descriptor, level: 1 },
          ),
        );
        const entries = reader.entries();
        const stream = reader.stream((await entries.next()).value).getReader();
        await stream.read();
        expect(await reader.text((await entries.next()).value)).toBe('end');
        await expect(stream.read()).rejects.toThrow(TypeError);
        expect((await entries.next()).done).toBe(true);
      }
    },
  );

  test('only the current entry can be read, once', async () => {
    const reader = await openStream(two);
    for await (const entry of reader.entries('a')) {
      await expect(reader.bytes('last')).rejects.toThrow(TypeError);
      expect(await collect(reader.stream('a'))).toEqual(text);
      expect(() => reader.stream(entry)).toThrow(TypeError);
    }
    await expect(reader.entries().next()).rejects.toThrow(TypeError);
  });

  test('the loop waits for bytes that were not awaited', async () => {
    const reader = await openStream(two, {}, 50);
    const reads: Promise<string>[] = [];
    for await (const entry of reader.entries()) reads.push(reader.text(entry));
    expect(await Promise.all(reads)).toEqual([latin1(text), 'end']);
  });

  test('a missing or wrong password can be put right', async () => {
    const reader = await openStream(
      await written([['a', text]], { password: 'pw', descriptor: 'always' }),
      {},
      9,
    );
    expect.assertions(3);
    for await (const entry of reader.entries()) {
      await expect(reader.bytes(entry)).rejects.toMatchObject({ code: 'PASSWORD_REQUIRED' });
      await expect(reader.bytes(entry, { password: 'no' })).rejects.toThrow();
      expect(await reader.bytes(entry, { password: 'pw' })).toEqual(text);
    }
  });
});

describe('the directory', () => {
  test('gives modes, links and comments under the streamed indexes', async () => {
    const link = { name: 'link', content: 'x', mode: 0o120777, comment: 'note' };
    const inOrder = rawZip([link, last], { comment: 'all' });
    const [first, second, end] = [0, 1, 2].map((nth) =>
      nth < 2 ? positionOf(inOrder, 'PK\x01\x02', nth) : -25,
    );
    const swapped = join(
      inOrder.slice(0, first),
      inOrder.slice(second, end),
      inOrder.slice(first, second),
      inOrder.slice(end),
    );
    const reader = await openStream(swapped);
    const records: ZipEntry[] = [];
    for await (const entry of reader.directory()) records.push(entry);
    expect(records).toMatchObject([
      { name: 'last', index: 1 },
      { name: 'link', index: 0, type: 'symlink', mode: 0o777, comment: 'note' },
    ]);
    expect(reader.comment).toBe('all');
  });

  test.for<[string, Partial<RawEntry>]>([
    ['name', { central: { name: 'b' } }],
    ['Unicode path', { central: { extra: unicodePath('b.exe', 'a') } }],
    ['CRC', { central: { crc: 1 } }],
    ['size', { central: { size: 1 } }],
    ['method', { central: { method: 8 } }],
    ['encryption', { central: { flags: 1 } }],
    ['offset', { central: { offset: 3 } }],
    ['hidden entry', { central: false }],
  ])('a difference is reported: %s', async ([, change]) => {
    const bytes = rawZip([{ name: 'a', content: 'content', ...change }, last]);
    await expect(names(openStream(bytes))).rejects.toMatchObject({ code: 'HEADER_MISMATCH' });
    const { codes, onWarning } = warnings();
    expect(await names(openStream(bytes, { checks: { localHeaders: false }, onWarning }))).toEqual([
      'a',
      'last',
    ]);
    expect(codes).toEqual(['HEADER_DIFFERENCE']);
  });

  test('a second archive after the first is a difference', async () => {
    await expect(names(openStream(join(two, two)))).rejects.toMatchObject({ code: 'HEADER_MISMATCH' });
  });
});

describe('the input', () => {
  const block = join(
    new Uint8Array(50),
    le('8', 40),
    'PK\x01\x02\xff\xff\xff\xffPK\x03\x04',
    le('48', 0, 40),
    'APK Sig Block 42',
  );
  const stub = join('MZ', 'PK\x03\x04', noise(40), 'PK\x05\x06', new Uint8Array(30), 'PK\x01\x02', noise(99));
  const entries: RawEntry[] = [{ name: 'a', content: 'A', method: 8, descriptor: 'unsigned' }];
  const filler: RawEntry = { name: '', extra: field(0, new Uint8Array(9)), central: false };
  test.for([
    ['PK00', rawZip(entries, { prefix: 'PK00' })],
    ['a split marker', rawZip(entries, { prefix: 'PK\x07\x08' })],
    ['a counted prefix', rawZip(entries, { prefix: stub })],
    ['an uncounted prefix', join(stub, rawZip(entries))],
    ['an APK signing block and filler', rawZip([filler, ...entries], { beforeDirectory: block })],
    ['trailing bytes', join(rawZip(entries), noise(999))],
  ] as const)('may have %s', async ([, bytes]) => {
    for (const chunk of [1, 4096]) expect(await contents(openStream(bytes, {}, chunk))).toEqual({ a: 'A' });
  });

  test('may be an empty archive, but not empty or something else', async () => {
    expect(await names(openStream(rawZip([])))).toEqual([]);
    expect(await names(openStream(rawZip([], { prefix: stub })))).toEqual([]);
    await expect(openStream(join())).rejects.toMatchObject({ code: 'EMPTY_FILE' });
    await expect(openStream(stub)).rejects.toMatchObject({ code: 'NOT_A_ZIP' });
  });

  test('is truncated wherever it is cut', async () => {
    const bytes = rawZip([...entries, { name: 'b', content: 'B', descriptor: 'signed' }, last]);
    for (let length = 2; length < bytes.length; length++) {
      const cut = bytes.subarray(0, length);
      await expect(contents(openStream(cut)), `${length}`).rejects.toMatchObject({ code: 'TRUNCATED' });
      await expect(names(openStream(cut)), `${length}`).rejects.toMatchObject({ code: 'TRUNCATED' });
    }
  });

  test('may be a web stream, a Node stream, or an iterable that reuses its buffer', async () => {
    function* reusing(): Generator<Uint8Array> {
      const buffer = new Uint8Array(1);
      for (const byte of two) yield buffer.fill(byte);
    }
    for (const input of [new Blob([two]).stream(), Readable.from(inChunks(two, 99)), reusing()]) {
      expect(await contents(ZipStreamReader.open(input, plugins))).toEqual({ a: latin1(text), last: 'end' });
    }
  });

  test('is read no further ahead than needed', async () => {
    const bytes = rawZip([{ name: 'a', content: noise(2_000_000), descriptor: 'signed' }]);
    let pulled = 0;
    async function* counting(): AsyncGenerator<Uint8Array> {
      for await (const chunk of inChunks(bytes, 10_000)) {
        pulled += chunk.length;
        yield chunk;
      }
    }
    const reader = await ZipStreamReader.open(counting());
    let received = 0;
    for await (const entry of reader.entries()) {
      for await (const { length } of reader.stream(entry)) {
        received += length;
        expect(pulled - received).toBeLessThan(20_000);
      }
    }
    expect(received).toBe(2_000_000);
  });

  /** A stream that gives the start of an archive, and then waits. */
  function stalled(): { input: ReadableStream<Uint8Array>; cancelled: () => boolean } {
    let cancelled = false;
    const input = new ReadableStream<Uint8Array>({
      start: (controller) => controller.enqueue(two.subarray(0, 200)),
      cancel() {
        cancelled = true;
      },
    });
    return { input, cancelled: () => cancelled };
  }

  test('is released by leaving the loop, and by disposal', async () => {
    const [left, disposed] = [stalled(), stalled()];
    for await (const _ of (await ZipStreamReader.open(left.input)).entries()) break;
    await (await ZipStreamReader.open(disposed.input))[Symbol.asyncDispose]();
    expect([left.cancelled(), disposed.cancelled()]).toEqual([true, true]);
  });

  test.for(['abort', 'close'])('a read that waits for it ends on %s', async (how) => {
    const { input, cancelled } = stalled();
    const controller = new AbortController();
    const reader = await ZipStreamReader.open(input, { ...plugins, signal: controller.signal });
    const reading = reader.bytes((await reader.entries().next()).value);
    setImmediate(() => (how === 'abort' ? controller.abort({ code: 'MINE' }) : reader.close()));
    await expect(reading).rejects.toMatchObject({ code: how === 'abort' ? 'MINE' : 'CANCELLED' });
    expect(cancelled()).toBe(true);
  });

  test('that fails is an IO_ERROR, for the entry and for the loop', async () => {
    const cause = new Error('reset');
    async function* failing(): AsyncGenerator<Uint8Array> {
      yield two.subarray(0, 200);
      throw cause;
    }
    const reader = await ZipStreamReader.open(failing(), plugins);
    const loop = reader.entries();
    await expect(reader.bytes((await loop.next()).value)).rejects.toMatchObject({ code: 'IO_ERROR', cause });
    await expect(loop.next()).rejects.toMatchObject({ code: 'IO_ERROR', cause });
  });

  test('mistakes are TypeErrors', async () => {
    await expect(openStream(two, { extensions: [{}] })).rejects.toThrow(TypeError);
    await expect(ZipStreamReader.open('a.zip' as never)).rejects.toThrow(TypeError);
  });
});

test('the corpus', async (context) => {
  needCorpus(context);
  for (const archive of corpus.filter(({ needs }) => !needs.includes('split'))) {
    const { path, password, encoding, entries, needs, file } = archive;
    const opening = openStream(readFileSync(path), { password, encoding }, 4000);
    if (needs.includes('zipped-cd')) {
      await expect(names(opening)).rejects.toMatchObject({ code: 'UNSUPPORTED_OPERATION' });
      continue;
    }
    const reader = await opening;
    const hashes: string[] = [];
    for await (const entry of reader.entries()) hashes.push(sha256(await reader.bytes(entry)));
    const listed: unknown[] = [];
    for await (const { name, type, size, index } of reader.directory()) {
      listed.push([name, type, size, type === 'directory' ? undefined : hashes[index]]);
    }
    expect(listed, file).toEqual(entries.map((e) => [e.name, e.type, e.size, e.sha256]));
    expect(reader.comment, file).toBe(archive.comment ?? '');
  }
});
