import type { Codec, CompressContext } from '@zipwright/core';
import { check, checkBytes, checkCrc32, failureOf, type TestFunction } from './assertions.js';
import { joined, sampleBytes } from './data.js';
import { Feed, gather, LARGEST_CHUNK } from './feed.js';
import { type Job, runJob, testStreaming } from './stream-checks.js';
import { type SyncJob, testSyncForm } from './sync-checks.js';

/** The data of one entry, in both forms. */
export interface CodecSample {
  /** The entry's content. */
  readonly content: Uint8Array;
  /** Its compressed bytes, as they lie in an archive. */
  readonly compressed: Uint8Array;
  /** The entry's general purpose flags. Default: 0. */
  readonly flags?: number;
  /** Whether the data lacks an end mark, so that it can be read only with its size. */
  readonly needsSize?: boolean;
}

/** Options of {@link testCodec}. */
export interface CodecSuiteOptions {
  /**
   * Makes samples from another implementation, once, when a test first needs them. A codec that only
   * reads needs some: best an empty one, a short one, a long one and many megabytes of zeros.
   */
  readonly samples?: () => readonly CodecSample[] | Promise<readonly CodecSample[]>;
  /** Reads back what the codec writes. A codec that only writes needs one. Default: the codec itself. */
  readonly decoder?: Codec;
}

/** The most that core gives to `compressBytes` and `decompressBytes`. */
const ONE_SHOT_SIZE = 1 << 20;

function contents(): Uint8Array[] {
  const long = joined([sampleBytes(150_000, 2, 4), sampleBytes(140_000, 3), new Uint8Array(20_000)]);
  return [new Uint8Array(), Uint8Array.of(7), sampleBytes(3000, 1, 6), long];
}

/** Declares a test for each duty of a `Codec`. Optional members are tested when present. */
export function testCodec(test: TestFunction, codec: Codec, options: CodecSuiteOptions = {}): void {
  const { decoder = codec } = options;
  if (!codec.compress && !options.samples) throw new TypeError('A codec that does not write needs samples');
  if (!decoder.decompress) throw new TypeError('A codec that does not read needs a decoder');
  const under =
    (member: string): TestFunction =>
    (name, run) =>
      test(`${codec.name}: ${member} ${name}`, run);

  test(`${codec.name}: describes itself`, async () => {
    for (const id of [codec.method, ...(codec.aliases ?? [])]) {
      check(id === (id & 0xffff), `The method id ${id} does not fit 16 bits`);
    }
    check(codec.name && codec.name === codec.name.toLowerCase(), 'The name must be in lower case');
    for (let level = 0; level <= 9; level++) {
      check(((codec.flags?.({ level }) ?? 0) & ~6) === 0, 'flags may set only bits 1 and 2');
    }
    if (codec.crc32) checkCrc32(codec.crc32);
  });

  if (codec.compress) testCompress(under('compress'), codec as Required<Codec>, decoder as Required<Codec>);
  if (!codec.decompress) return;

  let made: Promise<CodecSample[]> | undefined;
  const make = async (): Promise<CodecSample[]> => {
    const samples = [...((await options.samples?.()) ?? [])];
    for (const content of codec.compress ? contents() : []) {
      const compressed = await gather((codec as Required<Codec>).compress(new Feed(content), {}));
      samples.push({ content, compressed, flags: codec.flags?.({}) });
    }
    check(samples.length > 0, 'There are no samples');
    return samples;
  };
  testDecompress(under('decompress'), codec as Required<Codec>, () => (made ??= make()));
}

function testCompress(test: TestFunction, codec: Required<Codec>, decoder: Required<Codec>): void {
  const jobOf = (input: Uint8Array, context: CompressContext = {}): Job => ({
    input,
    start: (chunks, signal) => codec.compress(chunks, { ...context, signal }),
    async verify(output) {
      const declared = { size: input.length, flags: codec.flags?.(context) ?? 0 };
      checkBytes(await gather(decoder.decompress(new Feed(output), declared)), input, 'Read back');
    },
  });
  testStreaming(test, codec.compress, async () => contents().map((content) => jobOf(content)));

  test('takes every level, and a known size', async () => {
    const input = sampleBytes(5000, 4, 6);
    for (let level = 0; level <= 9; level++) await runJob(jobOf(input, { level, size: input.length }));
  });

  test('gives the same bytes for any number of threads', async () => {
    const input = sampleBytes(2_200_000, 5, 16);
    const using = (threads: number) =>
      gather(codec.compress(new Feed(input, 1 << 16), { threads, level: 1 }));
    checkBytes(await using(3), await using(1), 'Output with three threads');
  });

  test('writes a long run that reads back in bounded chunks', () =>
    runJob(jobOf(new Uint8Array(LARGEST_CHUNK + (1 << 20))), 1 << 20));

  if (codec.compressSync) {
    testSyncForm(test, () =>
      Promise.all(
        contents().map(async (input): Promise<SyncJob> => {
          const context = { size: input.length };
          const output = await gather(codec.compress(new Feed(input), context));
          return { input, output, start: (chunks) => codec.compressSync(chunks, context) };
        }),
      ),
    );
  }

  if (!codec.compressBytes) return;
  test('has a one-shot form that agrees', async () => {
    for (const content of contents()) {
      const input = content.slice();
      await jobOf(content).verify(await codec.compressBytes(input, { size: input.length }));
      checkBytes(input, content, 'compressBytes wrote to its input');
    }
  });
}

function testDecompress(
  test: TestFunction,
  codec: Required<Codec>,
  samples: () => Promise<CodecSample[]>,
): void {
  const jobOf = ({ content, compressed, flags = 0 }: CodecSample, size: number | undefined): Job => ({
    input: compressed,
    start: (chunks, signal) => codec.decompress(chunks, { size, flags, signal }),
    verify: (output) => checkBytes(output, content, 'The content'),
  });
  const jobs = async (): Promise<Job[]> => (await samples()).map((each) => jobOf(each, each.content.length));
  testStreaming(test, codec.decompress, jobs);

  test('works without a declared size', async () => {
    for (const sample of await samples()) if (!sample.needsSize) await runJob(jobOf(sample, undefined));
  });

  test('throws on truncated data', async () => {
    for (const { input, start } of await jobs()) {
      for (const length of new Set([1, input.length >> 1, input.length - 1])) {
        if (length < 1 || length >= input.length) continue;
        const cut = new Feed(input.subarray(0, length));
        await failureOf(() => gather(start(cut)), `Reading ${length} of ${input.length} bytes`);
      }
    }
  });

  if (codec.stopsAtEnd) {
    test('pulls nothing past the end mark', async () => {
      for (const sample of await samples()) {
        const { input, start, verify } = jobOf(sample, undefined);
        const chunkSize = Math.ceil(input.length / 300);
        const feed = new Feed(joined([input, sampleBytes(3 * chunkSize, 6)]), chunkSize);
        await verify(await gather(start(feed)));
        check(feed.position < input.length + chunkSize, 'The codec has stopsAtEnd, but pulled past the end');
      }
    });
  }

  if (codec.decompressSync) {
    const syncJobs = async (): Promise<SyncJob[]> =>
      (await samples()).map(({ content, compressed, flags = 0 }) => ({
        input: compressed,
        output: content,
        start: (chunks) => codec.decompressSync(chunks, { size: content.length, flags }),
      }));
    testSyncForm(test, syncJobs);
    test('has a synchronous form that throws on truncated data', async () => {
      for (const { input, start } of (await syncJobs()).filter(({ input }) => input.length > 1)) {
        await failureOf(
          () => [...start([input.subarray(0, input.length >> 1)])],
          'Reading half of the bytes',
        );
      }
    });
  }

  if (!codec.decompressBytes) return;
  test('has a one-shot form that agrees, owns its result and heeds the size', async () => {
    const buffers = new Set<ArrayBufferLike>();
    for (const { content, compressed, flags = 0 } of await samples()) {
      if (Math.max(content.length, compressed.length) > ONE_SHOT_SIZE) continue;
      const input = new Uint8Array(compressed);
      const output = await codec.decompressBytes(input, { size: content.length, flags });
      checkBytes(output, content, 'The result of decompressBytes');
      checkBytes(input, compressed, 'decompressBytes wrote to its input');
      buffers.add(input.buffer);
      check(
        output.length === 0 || !buffers.has(output.buffer),
        'The result of decompressBytes shares its buffer',
      );
      buffers.add(output.buffer);
      if (content.length < 1 << 18) continue;
      const understated = async () => (await codec.decompressBytes(input, { size: 10, flags })).length;
      const length = await understated().catch(() => 0);
      check(length < 1 << 18, `decompressBytes gave ${length} bytes for a declared size of 10`);
    }
  });
}
