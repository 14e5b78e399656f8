import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { crc32 } from '@zipwright/core';
import { zipBytes, zipBytesSync } from '@zipwright/storage-memory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { collect, inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { copyWith, pako, same, wasm, watched, zlib } from './engines.js';
import { randomContent } from './fuzz/content.js';
import { Random } from './fuzz/random.js';
import { KINDS, sizeOverZlib } from './sizes.js';

const KIB = 1024;
const MIB = 1024 * KIB;
const text = prose(MIB);
const mixed = Buffer.concat([text.subarray(0, 100_000), randomContent(new Random(7), 200_000)]);
const whole = (codec, bytes, context = {}) => Buffer.concat([...codec.compressSync([bytes], context)]);

describe('the same bytes', () => {
  // Reproducible builds rest on these. A change to the encoder that alters them needs a changeset that says so.
  test('at each level as when they were recorded', () => {
    const digests = Array.from({ length: 10 }, (_, level) =>
      sha256(whole(wasm, mixed, { level })).slice(0, 8),
    );
    expect(digests.join(' ')).toBe(
      '07ad8d84 e8409bd2 0132449f dba52f34 3091f853 bfacdc8d daf08201 d7512893 ba8d3d7d d2aa5c45',
    );
  });

  test.each([0, 256 * KIB - 1, 256 * KIB, MIB - 12_345])(
    'for %i bytes, through every member and any chunks',
    async (length) => {
      const data = Buffer.concat([mixed, noise(300 * KIB), text], length);
      for (const codec of [wasm, zlib]) {
        const expected = whole(codec, data);
        expect(same(inflateRawSync(expected), data)).toBe(true);
        expect(same(await codec.compressBytes(data, { size: length }), expected)).toBe(true);
        expect(same(await collect(codec.compress(inChunks(data, 9999), { threads: 3 })), expected)).toBe(
          true,
        );
      }
    },
  );

  test('after so many entries that the match finder has started its count again', () => {
    const codec = copyWith('node', WebAssembly).deflate();
    const data = text.subarray(0, 200);
    const expected = codec.compressBytes(data, { threads: 1 });
    for (let count = 0; count < 33_000; count++) {
      if (!same(codec.compressBytes(data, { threads: 1 }), expected))
        expect.unreachable(`entry ${count} differs`);
    }
    expect(same(whole(codec, mixed), whole(wasm, mixed))).toBe(true);
  });

  test.each([6, 8])('at level %i, whatever crowded content came before', (level) => {
    const [flags, answers] = ['sparse flags', 'survey answers'].map((name) =>
      KINDS.find((kind) => kind.name === name).sample(60_000, 1),
    );
    const data = Buffer.concat([flags.subarray(50_000), text.subarray(0, 20_000), answers.subarray(50_000)]);
    whole(wasm, answers);
    const fresh = copyWith('node', WebAssembly).deflate();
    expect(same(whole(wasm, data, { level }), whole(fresh, data, { level }))).toBe(true);
  });

  test('from workers as from this thread, which answers with plain values', async () => {
    const entries = Array.from({ length: 60 }, (_, index) => mixed.subarray(index * 999, index * 1999));
    const packed = entries.map((entry) => wasm.compressBytes(entry, { threads: 1 }));
    expect(packed.every((each) => each instanceof Uint8Array)).toBe(true);
    const large = Buffer.concat([text, mixed, text]);
    const context = { threads: 2, size: 1e9 };
    const expected = whole(wasm, large);
    await vi.waitFor(
      async () => {
        expect(same(await collect(wasm.compress(inChunks(large, MIB), context)), expected)).toBe(true);
        const deflated = entries.map((entry) => wasm.compressBytes(entry, context));
        const results = await Promise.all(deflated);
        const inflated = packed.map((each, at) =>
          wasm.decompressBytes(each, { size: entries[at].length, threads: 2 }),
        );
        for (const [at, entry] of (await Promise.all(inflated)).entries()) {
          if (!same(results[at], packed[at]) || !same(entry, entries[at]))
            throw new Error(`entry ${at} differs`);
          expect(entry.buffer.byteLength).toBe(entry.length);
        }
        // Until the worker is up, all is done here.
        for (const calls of [deflated, inflated])
          expect(calls.some((each) => each instanceof Promise)).toBe(true);
      },
      { timeout: 30_000 },
    );
  });
});

test('streams that are inflated side by side move between threads, and fail there as here', async () => {
  const contents = [0, 1, 2].map((seed) => Buffer.concat([noise(100_000, seed), text, mixed]));
  const packed = contents.map((content) => deflateRawSync(content, { level: 1 }));
  const inflate = (bytes) => collect(wasm.decompress(inChunks(bytes, 100_001), { threads: 2 }));
  const messages = vi.spyOn(Worker.prototype, 'postMessage');
  onTestFinished(() => messages.mockRestore());
  while (!messages.mock.calls.some(([{ job }]) => job?.saved)) {
    const cut = inflate(packed[0].subarray(0, 300_000)).catch((error) => error.message);
    const outputs = await Promise.all(packed.map(inflate));
    expect(outputs.map(sha256)).toEqual(contents.map(sha256));
    expect(await cut).toBe('unexpected end of file');
  }
});

describe('the choice of engine', () => {
  const data = text.subarray(0, 50_000);

  test("zlib's own options go to zlib, unless they are its defaults", () => {
    const options = { strategy: 1, windowBits: 12, memLevel: 5 };
    expect(same(whole(wasm, data, { options }), deflateRawSync(data, options))).toBe(true);
    expect(same(whole(wasm, data, { options: { strategy: 0, memLevel: 8 } }), whole(wasm, data))).toBe(true);
    expect(same(whole(wasm, data), deflateRawSync(data))).toBe(false);
  });

  test('a reproducible archive warns once of a fallback, and only then', async () => {
    const warnings = async (options, content = data) => {
      const codes: string[] = [];
      const all = { ...options, onWarning: ({ code }) => codes.push(code) };
      await zipBytes({ a: content, b: content }, all);
      zipBytesSync({ a: content, b: content }, all);
      return codes;
    };
    const onceEach = ['NOT_REPRODUCIBLE', 'NOT_REPRODUCIBLE'];
    const reproducible = true;
    expect(await warnings({ codecs: [zlib], reproducible })).toEqual(onceEach);
    expect(await warnings({ codecs: [pako], reproducible }, Buffer.alloc(2 * MIB))).toEqual(onceEach);
    expect(await warnings({ codecs: [wasm], reproducible, codecOptions: { strategy: 1 } })).toEqual(onceEach);
    expect(await warnings({ codecs: [wasm], reproducible })).toEqual([]);
    expect(await warnings({ codecs: [zlib] })).toEqual([]);
  });

  test('nothing is compiled before it is needed, and a refusal is met once', () => {
    const Module = vi.fn(function refuse() {
      throw new WebAssembly.CompileError('Code generation is disallowed');
    });
    const codec = copyWith('node', { Module }).deflate();
    expect(Module).not.toHaveBeenCalled();
    for (const _ of [1, 2]) expect(same(whole(codec, data), deflateRawSync(data))).toBe(true);
    expect(Module).toHaveBeenCalledTimes(1);
  });

  test('where there is no address space for the engine, zlib works on this thread alone', async () => {
    function refuse() {
      throw new RangeError('Out of memory');
    }
    const codec = copyWith('node', { Module: refuse, instantiate: async () => refuse() }).deflate();
    expect(same(await codec.compressBytes(data, { threads: 4 }), deflateRawSync(data))).toBe(true);
    expect(codec.compressBytes(data, { threads: 4 })).toBeInstanceOf(Uint8Array);
    expect(zlib.compressBytes(data, { threads: 4 })).toBeInstanceOf(Promise);
  });

  test('a browser that compiles only in the background still writes the same bytes', async () => {
    function Module() {
      throw new RangeError('The buffer is larger than 4KB');
    }
    const codec = copyWith('index', { Module, instantiate: WebAssembly.instantiate }).deflate();
    expect(same(await codec.compressBytes(data, {}), whole(wasm, data))).toBe(true);
  });
});

describe('size', () => {
  // size.check.ts has level 9, and more seeds.
  test.for(KINDS)('is within $limit times that of zlib on $name', ({ sample, limit }) => {
    expect(sizeOverZlib(sample(150_000, 0), 6)).toBeLessThanOrEqual(limit);
  });

  test('falls with the level, and ends below that of zlib', () => {
    const sizes = [1, 3, 6, 7, 8, 9].map((level) => whole(wasm, mixed, { level }).length);
    expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
    expect(sizes[2]).toBeLessThan(deflateRawSync(mixed).length * 1.02);
    expect(sizes[5]).toBeLessThan(deflateRawSync(mixed, { level: 9 }).length);
  });

  test.each(Object.entries({ wasm, zlib, pako }))('%s finds matches in the previous block', (_, codec) => {
    const data = Buffer.alloc(MIB, noise(30 * KIB));
    const output = whole(codec, data);
    // Each block that could not would hold another 30 KiB.
    expect(output.length).toBeLessThan(55 * KIB);
    expect(same(inflateRawSync(output), data)).toBe(true);
  });

  test('noise becomes stored blocks of the greatest length', () => {
    expect(whole(wasm, noise(250_000)).length).toBe(250_000 + 4 * 5);
  });

  test.each([{ memLevel: 1 }, { strategy: 4, memLevel: 1, windowBits: 9 }])(
    "pako's room suffices for %o",
    (options) => {
      const data = noise(300_000).map((byte) => byte | 0x90);
      expect(same(inflateRawSync(whole(pako, data, { options })), data)).toBe(true);
    },
  );
});

describe.each(Object.entries({ wasm, zlib, pako }))('%s', (_, codec) => {
  test.each([0, 1, 2048, MIB, 2 * MIB])(
    '%i bytes come back in a buffer of exactly their length',
    async (size) => {
      const data = Buffer.alloc(size, text.subarray(0, 5000));
      const output = await codec.decompressBytes(Buffer.concat([deflateRawSync(data), noise(9)]), { size });
      expect(same(output, data)).toBe(true);
      expect(output.constructor).toBe(Uint8Array);
      expect(output.buffer.byteLength).toBe(size);
    },
  );

  test.each([0, 100, MIB - 1])('a false size of %i stops the inflater', async (size) => {
    const inflate = async () => codec.decompressBytes(deflateRawSync(new Uint8Array(MIB)), { size });
    await expect(inflate()).rejects.toMatchObject({ code: 'SIZE_MISMATCH' });
  });

  test('a match cannot reach into the entry before', async () => {
    const dictionary = text.subarray(0, 1000);
    await codec.decompressBytes(deflateRawSync(text), { size: MIB, threads: 1 });
    const packed = deflateRawSync(text.subarray(0, 5000), { dictionary });
    await expect((async () => codec.decompressBytes(packed, { size: 5000 }))()).rejects.toThrow(
      'too far back',
    );
    expect(() => [...codec.decompressSync([packed], {})]).toThrow('too far back');
  });

  test('a bomb is inflated only a little ahead of its consumer', async () => {
    const piece = deflateRawSync(new Uint8Array(MIB), { finishFlush: 2 });
    const { input, seen } = watched(Array(500).fill(piece));
    for await (const chunk of codec.decompress(input, { size: 500 * MIB })) {
      expect(chunk.length).toBeLessThanOrEqual(2 * MIB);
      await setTimeout(50);
      break;
    }
    expect(seen.pulls).toBeLessThan(10);
    expect(seen.closed).toBe(true);
  });

  test('few blocks are in flight', async () => {
    const { input, seen } = watched(Array(100).fill(text));
    for await (const _ of codec.compress(input, { threads: 2, level: 1 })) break;
    expect(seen.pulls).toBeLessThan(12);
    expect(seen.closed).toBe(true);
  });

  test('the CRC is right at every length near a threshold, and continues over empty chunks', () => {
    for (const length of [0, 2384, 128 * KIB - 20, 256 * KIB + 2390]) {
      for (let more = 0; more < 40; more++) {
        const bytes = mixed.subarray(more, 2 * more + length);
        expect(codec.crc32(bytes, 0xfedcba98)).toBe(crc32(bytes, 0xfedcba98));
      }
    }
  });
});
