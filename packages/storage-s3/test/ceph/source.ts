import { ZipReader } from '@zipwright/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { noise, sha256 } from '../../../../test/support/data.js';
import { archiveOf, MIB, site, VERSIONED } from '../support/cluster.js';

const data = noise(MIB);
const contentOf = (index: number) => data.subarray(index, index + 2000);
const manyEntries = (count: number) =>
  archiveOf(
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`folder/${index}`, contentOf(index)])),
  );

export function readingSuite(): void {
  test.for([
    { count: 200, toOpen: 1 },
    { count: 5000, toOpen: 2 },
  ])(
    'opens $count entries in $toOpen requests, reads one in one more, and all in few',
    async ({ count, toOpen }) => {
      const archive = await manyEntries(count);
      const { storage, proxy } = await site(archive);
      await using reader = await ZipReader.open(storage());
      expect(proxy.calls).toHaveLength(toOpen);
      expect(await reader.bytes('folder/7')).toEqual(contentOf(7));
      expect(proxy.calls).toHaveLength(toOpen + 1);
      // The order in which so many reads take their turns depends on the clock.
      vi.useFakeTimers({ toFake: ['performance'] });
      onTestFinished(() => void vi.useRealTimers());
      const all = await Promise.all([...reader.entries()].map((entry) => reader.bytes(entry)));
      expect(all.map(sha256)).toEqual(all.map((_, index) => sha256(contentOf(index))));
      expect(proxy.calls.length).toBeLessThan(25);
      expect(proxy.moved).toBe(archive.length);
    },
  );

  test.for(['replaced', 'shortened', 'removed'])('fails on an object that was %s', async (change) => {
    for (const bucket of [undefined, VERSIONED]) {
      const archive = await archiveOf({ a: data, b: data });
      const object = await site(archive, { bucket });
      await using reader = await ZipReader.open(object.storage());
      await (change === 'removed'
        ? object.remove()
        : object.put(noise(change === 'replaced' ? archive.length : 9)));
      await expect(reader.bytes('b')).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
    }
  });

  test('notices a change that the server does not mention', async () => {
    const object = await site(data);
    const source = await object.storage().open();
    object.proxy.reset(async ({ forward }) => {
      const reply = await forward();
      return { ...reply, headers: { ...reply.headers, etag: '"another"' } };
    });
    await expect(source.read(0, 10)).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
    await vi.waitFor(() => expect(object.proxy.open).toBe(0), 30_000);
  });

  test('opens anew when a commit lands between the tail and the directory', async () => {
    const object = await site(await manyEntries(3000));
    const next = await archiveOf({ next: 'version' });
    object.proxy.reset(async ({ nth }) => void (nth === 2 && (await object.put(next))));
    await using reader = await ZipReader.open(object.storage());
    expect(await reader.text('next')).toBe('version');
  });

  test('tells an absent object, an absent bucket and an empty object apart', async () => {
    const object = await site();
    const failure = (options = {}) => ZipReader.open(object.storage(options)).catch((error) => error);
    expect(await failure()).toMatchObject({
      code: 'NOT_FOUND',
      message: expect.stringContaining(object.key),
    });
    expect(await failure({ bucket: 'absent' })).toMatchObject({
      code: 'NOT_FOUND',
      cause: { name: 'NoSuchBucket' },
    });
    await object.put(new Uint8Array());
    expect(await failure()).toMatchObject({ code: 'EMPTY_FILE' });
  });

  test('hangs up at an abort and at close', async () => {
    const { storage, proxy } = await site(data);
    const source = await storage().open();
    proxy.reset(() => 'handled');
    const controller = new AbortController();
    const waits = Promise.allSettled([storage().open({ signal: controller.signal }), source.read(0, 9)]);
    await vi.waitFor(() => expect(proxy.calls).toHaveLength(2), 30_000);
    controller.abort('enough');
    await source.close();
    expect(await waits).toMatchObject([{ reason: 'enough' }, { reason: { code: 'CANCELLED' } }]);
    await vi.waitFor(() => expect(proxy.open).toBe(0), 30_000);
  });
}
