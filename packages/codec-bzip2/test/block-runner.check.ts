import type { Worker } from 'node:worker_threads';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { collect, inChunks, prose, sha256 } from '../../../test/support/data.js';
import { codec, decode, encode } from './samples.js';

const content = prose(700_000);
const encoded = await encode(content, { level: 1, threads: 1 });
/** A large declared size starts the workers, so the content can stay small. */
const large = { level: 1, size: 1e8, threads: 2 };
const inputs = { compress: content, decompress: encoded };
const directions = ['compress', 'decompress'] as const;

let workers: Worker[] = [];
const note = (worker: Worker) => workers.push(worker);
const running = () => workers.filter((worker) => worker.threadId !== -1).length;
const allStopped = () => vi.waitFor(() => expect(running()).toBe(0), { timeout: 20_000 });

process.on('worker', note);
afterAll(() => void process.off('worker', note));
beforeEach(async () => {
  await allStopped();
  workers = [];
});

test('small entries and `threads: 1` start no worker', async () => {
  await decode(await encode(content, { level: 1, threads: 2 }), { threads: 2 });
  await decode(await encode(content, { ...large, threads: 1 }), { ...large, threads: 1 });
  expect(workers).toHaveLength(0);
});

test('entries share the workers, get the same bytes, and survive each other', async () => {
  const quitter = async () => {
    for await (const _ of codec.compress(inChunks(content, 65_536), large)) break;
  };
  for (const output of await Promise.all([encode(content, large), encode(content, large)])) {
    expect(sha256(output)).toBe(sha256(encoded));
  }
  expect(workers).toHaveLength(2);
  const [, survivor] = await Promise.all([quitter(), encode(content, large)]);
  expect(sha256(survivor)).toBe(sha256(encoded));
});

test('an entry of unknown size moves to workers once it proves large', async () => {
  const streams = Buffer.concat([encoded, encoded, encoded, encoded]);
  const expected = Buffer.concat([content, content, content, content]);
  expect(sha256(await decode(streams, { threads: 2 }))).toBe(sha256(expected));
  expect(workers).toHaveLength(2);
});

test('damage is reported from a worker as it is without one', async () => {
  const damaged = encoded.with(50_000, encoded[50_000] ^ 4);
  await expect(decode(damaged, large)).rejects.toMatchObject({ code: 'BAD_DATA' });
});

test.for(directions)('an abort ends %s and its workers', async (direction) => {
  const controller = new AbortController();
  const output = codec[direction](inChunks(inputs[direction], 65_536), {
    ...large,
    signal: controller.signal,
  });
  await output[Symbol.asyncIterator]().next();
  expect(running()).toBe(2);
  controller.abort('enough');
  await expect(collect(output)).rejects.toBe('enough');
  await allStopped();
});

test.for(directions)('a timer can abort %s on this thread', async (direction) => {
  async function* endless() {
    for (;;) yield inputs[direction];
  }
  const context = { level: 1, threads: 1, signal: AbortSignal.timeout(5) };
  await expect(collect(codec[direction](endless(), context))).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('the synchronous members give the same bytes, with no worker', () => {
  expect(sha256(Buffer.concat([...codec.compressSync([content], large)]))).toBe(sha256(encoded));
  expect(sha256(Buffer.concat([...codec.decompressSync([encoded], large)]))).toBe(sha256(content));
  expect(workers).toHaveLength(0);
});

test.for(directions)('%s gives the same bytes when workers die', async (direction) => {
  async function* input() {
    yield inputs[direction];
    yield inputs[direction];
    for (const worker of workers)
      vi.spyOn(worker, 'postMessage').mockImplementation(() => worker.terminate());
    yield inputs[direction];
  }
  const output = await collect(codec[direction](input(), large));
  expect(workers.some(({ postMessage }) => vi.mocked(postMessage).mock?.calls.length)).toBe(true);
  const whole = Buffer.concat(Array(3).fill(inputs[direction]));
  const alone = await collect(codec[direction](inChunks(whole, 65_536), { ...large, threads: 1 }));
  expect(sha256(output)).toBe(sha256(alone));
});

// Last, because a pool whose worker has failed to start tries no more.
test('the work of a worker that never starts is done on this thread', async () => {
  process.once('worker', (worker) => void worker.terminate());
  expect(sha256(await encode(content, large))).toBe(sha256(encoded));
});
