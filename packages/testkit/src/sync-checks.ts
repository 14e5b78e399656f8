// The optional members that serve the synchronous API must do what their asynchronous twins do.
import type { Storage, SyncSource } from '@zipwright/core';
import { check, checkBytes, checkFails, failureOf, hasCode, type TestFunction } from './assertions.js';
import { joined, sampleBytes } from './data.js';
import { gather } from './feed.js';
import { checkHolds } from './stored.js';

/** An input, and the output that the asynchronous member gives for it. */
export interface SyncJob {
  readonly input: Uint8Array;
  readonly output: Uint8Array;
  start(chunks: Iterable<Uint8Array>): Iterable<Uint8Array>;
}

/** Pieces of `size`, with an empty one first. `state.ended` is set when the iterator ends, in any way. */
function* cut(bytes: Uint8Array, size: number, state = { ended: false }): Generator<Uint8Array> {
  try {
    yield new Uint8Array();
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  } finally {
    state.ended = true;
  }
}

async function* asAsync(chunks: Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  // Not `yield*`, which would await a chunk that is a promise.
  for (const chunk of chunks) {
    check(chunk instanceof Uint8Array, 'A chunk of output is not a Uint8Array');
    yield chunk;
  }
}

export function testSyncForm(test: TestFunction, jobs: () => Promise<SyncJob[]>): void {
  test('has a synchronous form that gives the same bytes, for chunks of any length', async () => {
    for (const { input, output, start } of await jobs()) {
      for (const size of [Math.max(input.length, 1), Math.ceil(input.length / 300) + 1]) {
        const lent = input.slice();
        checkBytes(await gather(asAsync(start(cut(lent, size)))), output, 'The synchronous output');
        checkBytes(lent, input, 'The synchronous form wrote to its input');
      }
    }
  });

  test("has a synchronous form that passes on its input's error, and ends an input that it leaves", async () => {
    const [{ input, start }] = (await jobs()).sort((a, b) => b.input.length - a.input.length);
    const mine = new Error('The input failed');
    function* failing(): Generator<Uint8Array> {
      yield input.subarray(0, input.length >> 1);
      throw mine;
    }
    check(
      (await failureOf(() => [...start(failing())], 'A failing input')) === mine,
      "The input's error was changed",
    );
    const state = { ended: false };
    for (const _ of start(cut(input, 1000, state))) break;
    check(state.ended, 'The input was left open when the consumer stopped');
  });
}

/** A storage may refuse for some of what it can hold, as `memory` does for a `Blob`. */
function openIfAble(storage: Storage): SyncSource | undefined {
  try {
    return storage.openSync?.();
  } catch (error) {
    if (hasCode(error, 'UNSUPPORTED_OPERATION')) return undefined;
    throw error;
  }
}

export function testSyncStorage(
  test: TestFunction,
  create: (bytes?: Uint8Array) => Storage | Promise<Storage>,
): void {
  const content = sampleBytes(300_001, 7);

  test('openSync, if present, gives the stored bytes at once', async () => {
    const storage = await create(content.slice());
    const source = openIfAble(storage);
    if (!source) return;
    try {
      check(source.size === content.length, `The size is ${source.size}, not ${content.length}`);
      const parts = [source.read(0, 70_000), source.read(70_000, 1), source.read(70_001, 230_000)];
      checkBytes(joined(parts), content, 'What read gave');
    } finally {
      source.close();
      source.close();
    }
    const empty = await create(undefined);
    await checkFails(() => empty.openSync?.(), 'NOT_FOUND', 'Opening an empty storage');
  });

  test('beginSync, if present, commits all or nothing', async () => {
    const storage = await create(content.slice());
    const fresh = sampleBytes(200_000, 8);
    for (const commits of [false, true]) {
      const transaction = storage.beginSync?.({ keep: 0 });
      if (!transaction) return;
      const hasPatch = !!transaction.patch;
      transaction.write(hasPatch ? new Uint8Array(10) : fresh.slice(0, 10));
      transaction.write(fresh.slice(10));
      transaction.patch?.(0, fresh.slice(0, 10));
      await checkHolds(storage.open(), content, 'Before the commit');
      if (commits) transaction.commit();
      transaction.abort();
      await checkHolds(
        storage.open(),
        commits ? fresh : content,
        commits ? 'After the commit' : 'After an abort',
      );
    }
  });
}
