import { deflateRawSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { collect, inChunks, noise, prose } from '../../../test/support/data.js';
import { pako, same, wasm, watched, web, zlib } from './engines.js';

const text = prose(200_000);
const packed = deflateRawSync(text);

describe.each(Object.entries({ wasm, zlib, pako, web }))('%s', (_, codec) => {
  test('agrees with zlib in both directions, however the input is cut', async () => {
    const part = fc
      .tuple(fc.constantFrom(noise, prose), fc.nat(40_000), fc.nat())
      .map(([make, length, seed]) => make(length, seed));
    const property = fc.asyncProperty(
      fc.array(part, { maxLength: 3 }),
      fc.integer({ min: 500, max: 100_000 }),
      fc.nat(9),
      fc.boolean(),
      async (parts, cut, level, sized) => {
        const data = Buffer.concat(parts);
        expect(
          same(inflateRawSync(await collect(codec.compress(inChunks(data, cut), { level }))), data),
        ).toBe(true);
        const input = inChunks(deflateRawSync(data, { level }), cut);
        const size = sized ? data.length : undefined;
        expect(same(await collect(codec.decompress(input, { size })), data)).toBe(true);
      },
    );
    await fc.assert(property, { seed: 8, numRuns: 25 });
  });

  describe.each([text.length, undefined])('declared size %s', (size) => {
    test.each([0, 1, packed.length >> 1, packed.length - 1])(
      'refuses data cut to %i bytes',
      async (length) => {
        const input = inChunks(packed.subarray(0, length), 5000);
        await expect(collect(codec.decompress(input, { size }))).rejects.toThrow();
      },
    );

    test('refuses damaged data', async () => {
      await expect(
        collect(codec.decompress(inChunks(Uint8Array.of(7, 0, 0), 1), { size })),
      ).rejects.toThrow();
    });

    test('ends the input when the consumer stops', async () => {
      // Stored blocks, far more than any engine buffers.
      const block = Buffer.concat([Buffer.from([0, 0, 1, 0xff, 0xfe]), Buffer.alloc(256)]);
      const pieces = Array.from({ length: 100_000 }, () => block);
      const { input, seen } = watched(pieces);
      for await (const _ of codec.decompress(input, { size })) break;
      await vi.waitFor(() => expect(seen.closed).toBe(true));
      expect(seen.pulls).toBeLessThan(pieces.length);
    });
  });

  describe.each(['compress', 'decompress'] as const)('%s', (direction) => {
    test('passes an error of the input through', async () => {
      const error = new Error('disk');
      async function* failing(): AsyncGenerator<Uint8Array> {
        yield packed.subarray(0, 1000);
        throw error;
      }
      await expect(collect(codec[direction](failing(), { size: text.length }))).rejects.toBe(error);
    });

    test('throws the reason of an abort', async () => {
      const controller = new AbortController();
      async function* aborting(): AsyncGenerator<Uint8Array> {
        yield packed.subarray(0, 1000);
        controller.abort('stop');
        yield packed.subarray(1000);
      }
      const output = codec[direction](aborting(), { size: text.length, signal: controller.signal });
      await expect(collect(output)).rejects.toBe('stop');
    });
  });
});

describe.each(Object.entries({ wasm, zlib, pako }))('%s', (_, codec) => {
  test.each([text.length, undefined])('ignores trailing bytes, declared size %s', async (size) => {
    const { input, seen } = watched([Buffer.concat([packed, noise(50)]), noise(50)]);
    expect(same(await collect(codec.decompress(input, { size })), text)).toBe(true);
    expect(seen).toEqual({ pulls: 1, closed: true });
  });

  test.each([0, 1, 6])('pulls nothing past the end mark at level %i', async (level) => {
    const data = text.subarray(0, 3000);
    const bytes = Array.from(deflateRawSync(data, { level }), (byte) => Uint8Array.of(byte));
    const { input, seen } = watched([...bytes, noise(10)]);
    expect(same(await collect(codec.decompress(input, {})), data)).toBe(true);
    expect(seen).toEqual({ pulls: bytes.length, closed: true });
  });

  test('maps levels onto flag bits', () => {
    expect([1, 2, 3, undefined, 7, 8, 9].map((level) => codec.flags({ level }))).toEqual([
      6, 4, 0, 0, 0, 2, 2,
    ]);
  });

  test.each([{ strategy: 2 }, { windowBits: 9 }, { memLevel: 1 }])('applies %o', async (options) => {
    const tuned = await collect(codec.compress(inChunks(text, 70_000), { options }));
    expect(tuned.length).toBeGreaterThan(packed.length * 1.05);
    expect(same(inflateRawSync(tuned), text)).toBe(true);
  });

  test.each([{ strategy: 5 }, { strategy: 'rle' }, { windowBits: 8 }, { memLevel: 1.5 }])(
    'refuses %o',
    (options) => {
      expect(() => codec.compress(inChunks(text, 1), { options })).toThrow(RangeError);
    },
  );
});

test("web says so when the platform lacks 'deflate-raw'", async ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal('DecompressionStream', undefined);
  const output = web.decompress(inChunks(packed, 1000), {});
  await expect(collect(output)).rejects.toMatchObject({ code: 'UNSUPPORTED_METHOD' });
});
