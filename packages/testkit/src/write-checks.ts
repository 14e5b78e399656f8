import { check, checkBytes, checkFails, hasCode, type TestFunction } from './assertions.js';
import { joined, sampleBytes } from './data.js';
import { checkHolds, checkSnapshot, put, transact, type WritableStorage, withSource } from './stored.js';

export function testWriting(
  test: TestFunction,
  create: (bytes?: Uint8Array) => Promise<WritableStorage>,
): void {
  // Of one length, so that a version cannot rest on the size alone.
  const [old, fresh, rival] = [3, 4, 5].map((seed) => sampleBytes(300_000, seed));
  const versionOf = (storage: WritableStorage) => withSource(storage.open(), async ({ version }) => version);

  /** Runs `use` for a whole write and, if the storage can keep bytes, for one that does. */
  async function forEachKeep(use: (storage: WritableStorage, keep: number) => Promise<void>): Promise<void> {
    const storage = await create(old);
    await use(storage, 0);
    if (storage.canKeep) await use(await create(old), 200_000);
  }

  test('commit stores writes of any length, and leaves their buffers alone', async () => {
    const storage = await create();
    const lent = fresh.slice();
    const cuts = [0, 1, 1, 2, 70_001, lent.length];
    await transact(storage, { keep: 0 }, async (transaction) => {
      for (let at = 1; at < cuts.length; at++) await transaction.write(lent.subarray(cuts[at - 1], cuts[at]));
    });
    await checkHolds(storage.open(), fresh, 'After the commit');
    checkBytes(lent, fresh, 'The storage wrote to the bytes that it was given');
  });

  test('commit replaces all but the kept bytes, with more, fewer or none', async () => {
    for (const tail of [fresh, fresh.subarray(0, 10), new Uint8Array()]) {
      await forEachKeep(async (storage, keep) => {
        await put(storage, { keep }, tail);
        await checkHolds(
          storage.open(),
          joined([old.subarray(0, keep), tail]),
          `After keeping ${keep} bytes`,
        );
      });
    }
  });

  test('nothing shows before commit', async () => {
    await forEachKeep((storage, keep) =>
      transact(storage, { keep }, async (transaction) => {
        await transaction.write(sampleBytes(3 << 20, 6));
        await checkHolds(storage.open(), old, `During a write that keeps ${keep} bytes`);
      }),
    );
    const empty = await create();
    await transact(empty, { keep: 0 }, async (transaction) => {
      await transaction.write(fresh);
      await checkFails(() => empty.open(), 'NOT_FOUND', 'Opening during the first write');
    });
  });

  test('abort leaves the old bytes and frees the storage, and does nothing later', () =>
    forEachKeep(async (storage, keep) => {
      const aborted = await storage.begin({ keep });
      await aborted.write(rival);
      await aborted.abort();
      await checkHolds(storage.open(), old, 'After abort');
      const committed = await storage.begin({ keep: 0 });
      await committed.write(fresh);
      await aborted.abort();
      await committed.commit();
      await committed.abort();
      await checkHolds(storage.open(), fresh, 'After a late abort');
    }));

  test('a source is a snapshot, and what it gave stays as it was', () =>
    forEachKeep((storage, keep) =>
      withSource(storage.open(), async (source) => {
        const given = await source.read(old.length - 1000, 1000);
        await put(storage, { keep }, fresh);
        checkBytes(given, old.subarray(-1000), 'Bytes that were read before the commit');
        await checkSnapshot(source, old.subarray(0, keep || old.length));
        // A source may lose the bytes past `keep`, but core must be able to find that out.
        if (!(await source.disturbed?.())) await checkSnapshot(source, old);
      }),
    ));

  test('copy, if present, appends a range of any source', () =>
    forEachKeep(async (storage, keep) => {
      const own = await storage.open();
      const foreign = {
        size: fresh.length,
        read: async (at: number, length: number) => fresh.slice(at, at + length),
        close: async () => {},
      };
      const parts = [old.subarray(0, keep), rival];
      await transact(storage, { keep }, async (transaction) => {
        await transaction.write(rival);
        if (!transaction.copy) return;
        await transaction.copy(own, 1, old.length - 2);
        await transaction.copy(foreign, 3, 50);
        parts.push(old.subarray(1, -1), fresh.subarray(3, 53));
      }).finally(() => own.close());
      await checkHolds(storage.open(), joined(parts), 'After copying');
    }));

  test('patch, if present, overwrites what was written', () =>
    forEachKeep(async (storage, keep) => {
      const expected = joined([old.subarray(0, keep), fresh, rival]);
      const lent = fresh.slice();
      await transact(storage, { keep }, async (transaction) => {
        await transaction.write(lent.subarray(0, 100));
        await transaction.write(lent.subarray(100));
        for (const offset of transaction.patch ? [keep, keep + 98, keep + fresh.length - 4] : []) {
          await transaction.patch?.(offset, Uint8Array.of(1, 2, 3, 4));
          expected.set([1, 2, 3, 4], offset);
        }
        await transaction.write(rival);
      });
      await checkHolds(storage.open(), expected, 'After patching');
      checkBytes(lent, fresh, 'patch wrote to bytes that had been handed over');
    }));

  test('ifVersion: null refuses to replace anything', async () => {
    const storage = await create();
    await put(storage, { keep: 0, ifVersion: null }, old);
    await checkFails(
      () => put(storage, { keep: 0, ifVersion: null }, fresh),
      'CONFLICT',
      'A second first write',
    );
    await checkHolds(storage.open(), old, 'After the conflict');
  });

  test('a version, if present, refuses a stale write', () =>
    forEachKeep(async (storage, keep) => {
      const ifVersion = await versionOf(storage);
      if (ifVersion === undefined) return;
      await put(storage, { keep, ifVersion }, rival.subarray(keep));
      await checkFails(
        () => put(storage, { keep, ifVersion }, fresh),
        'CONFLICT',
        'A write on a stale version',
      );
      await checkHolds(
        storage.open(),
        joined([old.subarray(0, keep), rival.subarray(keep)]),
        'After the conflict',
      );
    }));

  test('a version, if present, lets one of two simultaneous writers win', async () => {
    const storage = await create(old);
    const ifVersion = await versionOf(storage);
    if (ifVersion === undefined) return;
    const writes = [fresh, rival].map(async (bytes) => {
      await put(storage, { keep: 0, ifVersion }, bytes);
      return bytes;
    });
    const winners: Uint8Array[] = [];
    for (const outcome of await Promise.allSettled(writes)) {
      if (outcome.status === 'fulfilled') winners.push(outcome.value);
      else if (!hasCode(outcome.reason, 'CONFLICT')) throw outcome.reason;
    }
    check(winners.length === 1, `${winners.length} writers won`);
    await checkHolds(storage.open(), winners[0], "The winner's bytes");
  });
}
