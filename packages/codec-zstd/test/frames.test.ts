// Frames that RFC 8878 allows and libzstd never writes. 7-Zip or the zstd tool vouches for each.
import zlib from 'node:zlib';
import { zstd } from '@zipwright/codec-zstd';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { collect, inChunks, prose, sha256 } from '../../../test/support/data.js';
import { needTools, run } from '../../../test/support/tools.js';
// Under a Node that has Zstandard, the package's name gives the node:zlib engine.
import { zstd as wasmZstd } from '../dist/index.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const [RAW, RUN, COMPRESSED] = [0, 1, 2];
const block = (type: number, body: Uint8Array, content = '', size = body.length) => ({
  type,
  body,
  content,
  size,
});

const BLOCKS = {
  'empty raw block': block(RAW, hex('')),
  'empty run': block(RUN, hex('41'), '', 0),
  'run of one': block(RUN, hex('41'), 'A'),
  'run of a whole block': block(RUN, hex('41'), 'A'.repeat(1 << 17), 1 << 17),
  'no raw literals': block(COMPRESSED, hex('00 00')),
  'no raw literals, in two bytes': block(COMPRESSED, hex('0400 00')),
  'no raw literals, in three bytes': block(COMPRESSED, hex('0c0000 00')),
  'empty run of literals': block(COMPRESSED, hex('01 41 00')),
  'empty run of literals, in three bytes': block(COMPRESSED, hex('0d0000 41 00')),
  'no sequences, in two bytes': block(COMPRESSED, hex('00 8000')),
  'no coded literals': block(COMPRESSED, hex('02c000 8010 01 00')),
  'coded literals alone': block(COMPRESSED, hex('22c000 8010 05 00'), '\0\x01'),
  'raw literals alone': block(COMPRESSED, hex('10 6162 00'), 'ab'),
  'run of literals alone': block(COMPRESSED, hex('19 62 00'), 'bbb'),
  'compressed block as long as a block can be': block(
    COMPRESSED,
    Buffer.concat([hex('ccff1f'), Buffer.alloc(0x1fffc, 'z'), hex('00')]),
    'z'.repeat(0x1fffc),
  ),
};
const start = block(RAW, Buffer.from('abc'), 'abc');

const little = (value: number, length: number) => Uint8Array.from({ length }, (_, at) => value / 256 ** at);

const HEADERS = {
  plain: () => hex('00 38'),
  'the unused bit': () => hex('10 38'),
  'a window between powers of two': () => hex('00 3f'),
  'dictionary 0 in one byte': () => hex('01 38 00'),
  'dictionary 0 in four bytes': () => hex('03 38 00000000'),
  'a size in four bytes': (size) => Buffer.concat([hex('80 38'), little(size, 4)]),
  'a size in eight bytes': (size) => Buffer.concat([hex('c0 38'), little(size, 8)]),
  'a checksum': () => hex('04 38'),
};

function frameOf(blocks, header = HEADERS.plain) {
  const content = Buffer.from(blocks.map((each) => each.content).join(''));
  const head = header(content.length);
  const parts = blocks.flatMap(({ type, body, size }, index) => [
    little(size * 8 + type * 2 + +(index === blocks.length - 1), 3),
    body,
  ]);
  const checksum = head[0] & 4 ? run('zstd', ['-c'], { input: content }).subarray(-4) : hex('');
  return { content, data: Buffer.concat([hex('28b52ffd'), head, ...parts, checksum]) };
}

function joined(frames) {
  return {
    content: Buffer.concat(frames.map(({ content }) => content)),
    data: Buffer.concat(frames.map(({ data }) => data)),
  };
}

const ENGINES = [
  ['WebAssembly', wasmZstd()],
  ...('createZstdCompress' in zlib ? [['node:zlib', zstd()]] : []),
];

function inEachPlace(odd) {
  return joined([[odd], [odd, start], [start, odd, start], [start, odd]].map((blocks) => frameOf(blocks)));
}

function oddSeries() {
  // The zstd tool, up to 1.5.4 at least, refuses this one. 7-Zip refuses blocks longer than a frame's stated size.
  const { 'no sequences, in two bytes': _, ...accepted } = BLOCKS;
  const blocks = fc.array(fc.constantFrom(...Object.values(accepted)), { minLength: 1, maxLength: 5 });
  const frame = fc
    .tuple(blocks, fc.constantFrom(...Object.values(HEADERS)))
    .map((parts) => frameOf(...parts));
  const other = fc.constantFrom('502a4d18 00000000', '5f2a4d18 01000000 28', '28b52ffd 20 00 010000');
  const any = fc.oneof(
    frame,
    other.map((text) => ({ content: hex(''), data: hex(text) })),
  );
  return joined(fc.sample(any, { seed: 93, numRuns: 200 }));
}

test('7-Zip finds the same content in each odd block', (context) => {
  needTools(context, '7zz');
  for (const [name, odd] of Object.entries(BLOCKS)) {
    const { content, data } = inEachPlace(odd);
    expect(sha256(run('7zz', ['x', '-tzstd', '-si', '-so'], { input: data })), name).toBe(sha256(content));
  }
});

describe.for(ENGINES)('%s', ([, codec]) => {
  const read = (data, context = {}) => collect(codec.decompress(inChunks(data, 9001), context));

  test.for(Object.entries(BLOCKS))('reads %s: alone, first, between and last', async ([, odd]) => {
    const { content, data } = inEachPlace(odd);
    expect(sha256(await read(data, { size: content.length }))).toBe(sha256(content));
  });

  test('reads any series of odd blocks, headers and skippable frames', async (context) => {
    needTools(context, 'zstd');
    const { content, data } = oddSeries();
    expect(sha256(run('zstd', ['-dc'], { input: data }))).toBe(sha256(content));
    expect(sha256(await read(data))).toBe(sha256(content));
  });

  test('needs no more window than the frame has content', async () => {
    const { data } = frameOf([start], (size) => Buffer.concat([hex('80 ff'), little(size, 4)]));
    expect(`${Buffer.from(await read(data, { maxMemory: 1 << 17 }))}`).toBe('abc');
  });

  test.for(['00', '00 01', '00 00 00', '08 00', '01 00', '00 80'])(
    'refuses the block %s, which only looks empty',
    async (body) => {
      await expect(read(frameOf([start, block(COMPRESSED, hex(body))]).data)).rejects.toMatchObject({
        code: 'BAD_DATA',
      });
    },
  );
});

afterEach(() => vi.restoreAllMocks());

test('says why it cannot work where WebAssembly is forbidden', async () => {
  const cause = new WebAssembly.CompileError('Wasm code generation disallowed by embedder');
  vi.spyOn(WebAssembly, 'compile').mockRejectedValue(cause);
  const codec = wasmZstd();
  const calls = [
    () => codec.compressBytes(prose(9), {}),
    () => collect(codec.compress(inChunks(prose(9), 9), {})),
    () => collect(codec.decompress(inChunks(frameOf([start]).data, 9), {})),
  ];
  for (const call of calls) {
    await expect(call()).rejects.toMatchObject({
      code: 'UNSUPPORTED_METHOD',
      message: expect.stringMatching(/WebAssembly.*forbids/),
      cause,
    });
  }
});
