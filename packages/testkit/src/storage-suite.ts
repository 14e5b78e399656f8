import type { Storage } from '@zipwright/core';
import { check, checkBytes, checkCrc32, checkFails, type TestFunction } from './assertions.js';
import { sampleBytes } from './data.js';
import { checkHolds, checkSnapshot, type WritableStorage, withSource } from './stored.js';
import { testSyncStorage } from './sync-checks.js';
import { testVolumes } from './volume-checks.js';
import { testWriting } from './write-checks.js';

/** Makes a fresh storage that holds `bytes`, or nothing at all when they are `undefined`. */
export type CreateStorage = (bytes: Uint8Array | undefined) => Storage | Promise<Storage>;

/** Options of {@link testStorage}. */
export interface StorageSuiteOptions {
  /** Whether the storage has no `begin`. The tests of writing are then left out. */
  readonly readOnly?: boolean;
  /** Swaps what a storage holds behind its back, for a test that its sources never mix two versions. */
  readonly replace?: (storage: Storage, bytes: Uint8Array) => unknown;
}

/** Declares a test for each duty of a `Storage`. Optional members are tested when present. */
export function testStorage(
  test: TestFunction,
  create: CreateStorage,
  options: StorageSuiteOptions = {},
): void {
  const content = sampleBytes(700_001, 1);
  const filled = async (): Promise<Storage> => create(content.slice());
  const ranges = [
    [content.length - 22, 22],
    [0, 1],
    [500, 0],
    [65_535, 2],
    ...Array.from({ length: 28 }, (_, index) => [(index * 219_451) % 600_000, 1 + index * 3571]),
    [0, content.length],
  ];
  const checkRange = (bytes: Uint8Array, [offset, length]: number[]): void =>
    checkBytes(bytes, content.subarray(offset, offset + length), `read(${offset}, ${length})`);

  test('open rejects with NOT_FOUND when nothing is stored', async () => {
    const storage = await create(undefined);
    await checkFails(() => storage.open(), 'NOT_FOUND', 'Opening an empty storage');
  });

  test('open gives the size, also of no bytes', async () => {
    for (const size of [0, 1, content.length]) {
      await withSource((await create(content.slice(0, size))).open(), async (source) => {
        check(source.size === size, `The size is ${source.size}, not ${size}`);
      });
    }
  });

  test('read gives any range, and leaves earlier results alone', async () => {
    const results = await withSource((await filled()).open(), async (source) => {
      const results: Uint8Array[] = [];
      for (const range of ranges) {
        const bytes = await source.read(range[0], range[1]);
        checkRange(bytes, range);
        results.push(bytes);
      }
      return results;
    });
    for (const [index, bytes] of results.entries()) checkRange(bytes, ranges[index]);
  });

  test('read takes overlapping calls', async () =>
    withSource((await filled()).open(), async (source) => {
      await Promise.all(
        ranges.map(async (range) => checkRange(await source.read(range[0], range[1]), range)),
      );
    }));

  test('readInto, if there is one, fills buffers as read does', async () =>
    withSource((await filled()).open(), async (source) => {
      const filling = ranges.map(async (range) => {
        const buffer = new Uint8Array(range[1] + 1).subarray(1);
        if (source.readInto) checkRange(buffer.subarray(0, await source.readInto(range[0], buffer)), range);
      });
      await Promise.all(filling);
    }));

  test('close can be called twice, and leaves other sources open', async () => {
    const storage = await filled();
    const [first, second] = await Promise.all([storage.open(), storage.open()]);
    await first.close();
    await first.close();
    await checkHolds(Promise.resolve(second), content, 'The other source');
  });

  test('an untouched storage describes itself', async () => {
    const storage = await filled();
    check(!storage.begin === !!options.readOnly, 'The readOnly option must say whether begin is absent');
    if (storage.crc32) checkCrc32(storage.crc32);
    check(!(await storage.recover?.()), 'recover found something to undo');
    const version = await withSource(storage.open(), async (source) => {
      check(!(await source.disturbed?.()), 'A fresh source is disturbed');
      return source.version;
    });
    await withSource(storage.open(), async (source) =>
      check(source.version === version, 'The version moved'),
    );
    if (storage.volumes)
      await checkHolds(storage.volumes.open(storage.volumes.name), content, 'Its own volume');
  });

  testSyncStorage(test, create);

  const { replace } = options;
  if (replace) {
    test('a source never mixes two versions', async () => {
      const storage = await filled();
      const other = sampleBytes(content.length, 2);
      await withSource(storage.open(), async (source) => {
        await source.read(0, 10);
        await replace(storage, other);
        await checkSnapshot(source, content);
      });
      await checkHolds(storage.open(), other, 'A new source');
    });
  }

  if (options.readOnly) return;
  const writable = async (bytes?: Uint8Array) => (await create(bytes?.slice())) as WritableStorage;
  testWriting(test, writable);
  testVolumes(test, writable);
}
