import { deflate } from '@zipwright/codec-deflate';
import {
  borrowing,
  type Codec,
  type Source,
  type Storage,
  type Transaction,
  ZipError,
} from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { type TestFunction, testCodec, testStorage } from '@zipwright/testkit';
import { expect, test } from 'vitest';
import { collect, inChunks } from '../../../test/support/data.js';

/** Runs the tests of a suite whose names contain `duty`, and gives the names of those that fail. */
async function failures(suite: (test: TestFunction) => void, duty: string): Promise<string[]> {
  const runs: [string, () => Promise<void>][] = [];
  suite((name, run) => name.includes(duty) && runs.push([name, run]));
  expect(runs).not.toHaveLength(0);
  const failed: string[] = [];
  for (const [name, run] of runs) await run().catch(() => failed.push(name));
  return failed;
}

type Chunks = AsyncIterable<Uint8Array>;
const good = deflate() as Required<Codec>;
const around = (wrap: (run: (input: Chunks) => Chunks, input: Chunks) => Chunks): Partial<Codec> => ({
  decompress: (input, context) => wrap((chunks) => good.decompress(chunks, context), input),
});
async function* mapped(chunks: Chunks, change: (chunk: Uint8Array) => Uint8Array): Chunks {
  for await (const chunk of chunks) yield change(chunk);
}
async function* caught(chunks: Chunks, handle: (error: unknown) => void): Chunks {
  try {
    yield* chunks;
  } catch (error) {
    handle(error);
  }
}
async function* whole(chunks: Chunks): Chunks {
  yield await collect(chunks);
}
async function* hoarded(chunks: Chunks): Chunks {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  yield* all;
}
const reused = new Uint8Array(1 << 21);
let current: AsyncIterator<Uint8Array>;

test.for<[string, string, Partial<Codec>]>([
  ['has a name in capitals', 'describes itself', { name: 'Deflate' }],
  [
    'writes other bytes synchronously',
    'compress has a synchronous form that gives',
    { compressSync: (input, context) => good.compressSync(input, { ...context, level: 1 }) },
  ],
  [
    'gives promises synchronously',
    'decompress has a synchronous form that gives',
    { decompressSync: () => [Promise.resolve()] },
  ],
  [
    'takes half for all synchronously',
    'synchronous form that throws on truncated',
    { decompressSync: () => [] },
  ],
  [
    'keeps what it borrows',
    'decompress is done with the chunks',
    { decompress: borrowing((input, context) => good.decompress(hoarded(input), context)) },
  ],
  ['has a signed CRC', 'describes itself', { crc32: () => 0xcbf43926 | 0 }],
  [
    'loses one-byte chunks',
    'decompress is right for any chunking',
    around((run, input) => run(mapped(input, (chunk) => chunk.subarray(+(chunk.length === 1))))),
  ],
  [
    'ignores byteOffset',
    'decompress is right for whole',
    around((run, input) => run(mapped(input, (chunk) => new Uint8Array(chunk.buffer, 0, chunk.length)))),
  ],
  [
    'wipes its input',
    'decompress is right for whole',
    around((run, input) => run(mapped(input, (chunk) => [new Uint8Array(chunk), chunk.fill(0)][0]))),
  ],
  [
    'reuses its output buffer',
    'decompress is right for any chunking',
    around((run, input) =>
      mapped(run(input), (chunk) => {
        reused.set(chunk);
        return reused.subarray(0, chunk.length);
      }),
    ),
  ],
  [
    'shares state between entries',
    'decompress serves several',
    around((run, input) => {
      current = input[Symbol.asyncIterator]();
      return run({ [Symbol.asyncIterator]: () => ({ next: () => current.next() }) });
    }),
  ],
  ['swallows truncation', 'truncated', around((run, input) => caught(run(input), () => {}))],
  [
    "wraps its input's error",
    'decompress passes on',
    around((run, input) =>
      caught(run(input), (cause) => {
        throw new Error('Failed', { cause });
      }),
    ),
  ],
  [
    'never ends its input',
    'decompress ends its input',
    around((run, input) => {
      const iterator = input[Symbol.asyncIterator]();
      return run({ [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) });
    }),
  ],
  ['ignores the signal', 'on abort', { decompress: (input) => good.decompress(input, {}) }],
  ['gives a bomb in one chunk', 'bounded chunks', around((run, input) => whole(run(input)))],
  [
    'claims stopsAtEnd but reads on',
    'end mark',
    { stopsAtEnd: true, ...around((run, input) => run(whole(input))) },
  ],
  [
    'writes garbage for no input',
    ': compress is right for whole',
    {
      async *compress(input, context) {
        const bytes = await collect(input);
        yield* good.compress(inChunks(bytes.length > 0 ? bytes : Uint8Array.of(0), 1 << 20), context);
      },
    },
  ],
  [
    'ignores the size in one shot',
    'heeds the size',
    { decompressBytes: (input) => collect(good.decompress(inChunks(input, 1 << 20), {})) },
  ],
])('a codec that %s fails', async ([, duty, flaw]) => {
  expect(await failures((test) => testCodec(test, good), duty)).toEqual([]);
  expect(await failures((test) => testCodec(test, { ...good, ...flaw }), duty)).not.toEqual([]);
});

test('a codec that goes one way needs the means to check it', () => {
  const { name, method, compress, decompress } = good;
  expect(() => testCodec(() => {}, { name, method, decompress })).toThrow(TypeError);
  expect(() => testCodec(() => {}, { name, method, compress })).toThrow(TypeError);
});

test('a codec that only writes is read back by its decoder', async () => {
  const { name, method, compress } = good;
  const suite = (test: TestFunction) => testCodec(test, { name, method, compress }, { decoder: good });
  expect(await failures(suite, 'is right')).toEqual([]);
});

type Flaw = (storage: Required<Storage>) => Partial<Storage>;
const reading =
  (flaw: (source: Source, storage: Storage) => Partial<Source>): Flaw =>
  (storage) => ({
    async open() {
      const source = await storage.open();
      const { size, version } = source;
      return {
        size,
        version,
        read: (...range) => source.read(...range),
        close: () => source.close(),
        ...flaw(source, storage),
      };
    },
  });
const writing =
  (flaw: (transaction: Transaction) => Partial<Transaction>): Flaw =>
  (storage) => ({
    async begin(options) {
      const real = await storage.begin(options);
      return {
        write: (bytes) => real.write(bytes),
        commit: () => real.commit(),
        abort: () => real.abort(),
        ...flaw(real),
      };
    },
  });
let position = 0;

test.for<[string, string, Flaw]>([
  [
    'has its own error for nothing',
    'NOT_FOUND',
    (storage) => ({
      open: () => storage.open().catch(() => Promise.reject(new ZipError('IO_ERROR', 'No such key'))),
    }),
  ],
  [
    'reads short',
    'any range',
    reading((source) => ({ read: (at, length) => source.read(at, Math.min(length, 65_536)) })),
  ],
  [
    'reuses its read buffer',
    'earlier results',
    reading((source) => ({
      async read(at, length) {
        reused.set(await source.read(at, length));
        return reused.subarray(0, length);
      },
    })),
  ],
  [
    'seeks, then reads',
    'overlapping calls',
    reading((source) => ({
      async read(at, length) {
        position = at;
        await null;
        return source.read(position, length);
      },
    })),
  ],
  [
    'reads the newest version',
    'snapshot',
    reading((_, storage) => ({
      read: async (at, length) => (await storage.open()).read(at, length),
    })),
  ],
  [
    'commits as it writes',
    'before commit',
    writing((real) => ({
      write: (bytes) => real.write(bytes).then(() => real.commit()),
      commit: async () => {},
    })),
  ],
  ['commits on abort', 'abort leaves', writing((real) => ({ abort: () => real.commit() }))],
  ['drops patches', 'patch', writing(() => ({ patch: async () => {} }))],
  ['ignores keep', 'kept bytes', (storage) => ({ canKeep: true, begin: () => storage.begin({ keep: 0 }) })],
  ['ignores ifVersion', 'stale write', (storage) => ({ begin: ({ keep }) => storage.begin({ keep }) })],
  [
    'checks the version only at the start',
    'simultaneous',
    (storage) => ({
      async begin(options) {
        await (await storage.begin(options)).abort();
        return storage.begin({ keep: options.keep });
      },
    }),
  ],
])('a storage that %s fails', async ([, duty, flaw]) => {
  const flawed = (bytes?: Uint8Array): Storage => {
    const storage = memory(bytes) as Required<Storage>;
    return { ...storage, ...flaw(storage) };
  };
  expect(await failures((test) => testStorage(test, (bytes) => memory(bytes)), duty)).toEqual([]);
  expect(await failures((test) => testStorage(test, flawed), duty)).not.toEqual([]);
});
