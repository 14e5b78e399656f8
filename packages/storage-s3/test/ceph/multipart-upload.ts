import { deflate } from '@zipwright/codec-deflate';
import { ZipWriter } from '@zipwright/core';
import { expect, test, vi } from 'vitest';
import { inChunks, noise, prose, sha256 } from '../../../../test/support/data.js';
import { MIB, site, write } from '../support/cluster.js';
import { checkOutside, listings } from '../support/cross-checks.js';
import { refusal } from '../support/proxy.js';

const old = noise(100);

export function writingSuite(): void {
  test('stores a small archive with one PUT', async () => {
    const object = await site();
    await write(object.storage(), { 'a.txt': prose(100_000) }, { codecs: [deflate()] });
    expect(object.proxy.operations()).toEqual(['put']);
    expect(listings(await object.saved())).toEqual([[['a.txt', sha256(prose(100_000))]]]);
  });

  test('uploads a stream of unknown size four parts at a time, and reads no further ahead', async () => {
    const object = await site();
    const content = noise(56 * MIB);
    let taken = 0;
    async function* input() {
      for await (const chunk of inChunks(content, MIB)) {
        taken += chunk.length;
        yield chunk;
      }
    }
    let release: () => void;
    const gate = new Promise<undefined>((resolve) => (release = () => resolve(undefined)));
    object.proxy.reset(({ operation }) => (operation === 'part' ? gate : undefined));
    const writing = write(object.storage(), { large: input() });
    await vi.waitFor(
      () => expect([object.proxy.count('part'), taken >= 40 * MIB]).toEqual([4, true]),
      60_000,
    );
    await expect(object.head()).rejects.toMatchObject({ name: 'NotFound' });
    expect([object.proxy.count('part'), taken < 50 * MIB]).toEqual([4, true]);
    release();
    await writing;
    const path = await object.saved();
    checkOutside(path);
    expect(listings(path)).toEqual([[['large', sha256(content)]]]);
    expect(await object.unfinished()).toEqual([]);
  });

  test('sends no checksum header or trailer that an older server would reject, but Content-MD5', async () => {
    const { storage, proxy } = await site();
    for (const size of [10, 9 * MIB]) await write(storage(), { a: noise(size) });
    await (await storage().open()).close();
    const uploads = proxy.calls.filter(({ operation }) => ['put', 'part'].includes(operation));
    expect(uploads.map(({ headers }) => headers['content-md5']?.length)).toEqual([24, 24, 24]);
    expect(JSON.stringify(proxy.calls)).not.toMatch(/checksum|trailer|aws-chunked/i);
  });

  test.for(['its input fails', 'its signal aborts', 'it is aborted'])(
    'leaves the old object and no upload when a writer stops because %s',
    async (cause) => {
      const object = await site(old);
      const controller = new AbortController();
      // The first part reaches the server, and the others are left hanging.
      object.proxy.reset(({ operation, nth }) => (operation === 'part' && nth > 1 ? 'handled' : undefined));
      const writer = await ZipWriter.create(object.storage({ timeout: Infinity }), {
        signal: controller.signal,
      });
      const underWay = vi.waitFor(() => expect(object.proxy.count('part')).toBeGreaterThan(2), 60_000);
      async function* input() {
        yield new Uint8Array(cause === 'its input fails' ? 28 * MIB : 60 * MIB);
        await underWay;
        throw new Error('The disk is on fire');
      }
      const adding = writer.add('large', input()).catch((error) => error);
      await underWay;
      if (cause === 'its signal aborts') controller.abort(new Error('enough'));
      if (cause === 'it is aborted') await writer.abort();
      expect(await adding).toBeInstanceOf(Error);
      await vi.waitFor(
        async () => expect([await object.unfinished(), object.proxy.open]).toEqual([[], 0]),
        30_000,
      );
      expect(await object.bytes()).toEqual(old);
    },
  );

  test('discards an upload that was only just starting at the abort', async () => {
    const object = await site();
    const controller = new AbortController();
    object.proxy.reset(({ operation }) => void (operation === 'create' && controller.abort('enough')));
    await expect(write(object.storage(), { a: noise(9 * MIB) }, { signal: controller.signal })).rejects.toBe(
      'enough',
    );
    await vi.waitFor(
      async () => expect([object.proxy.count('abort'), await object.unfinished()]).toEqual([1, []]),
      30_000,
    );
  });

  test('does not repeat its last request after an abort', async () => {
    const object = await site(old);
    const controller = new AbortController();
    object.proxy.reset(({ operation, nth }) => {
      if (operation !== 'put' || nth > 1) return;
      controller.abort('enough');
      return refusal(503, 'SlowDown');
    });
    await expect(write(object.storage(), { a: 'a' }, { signal: controller.signal })).rejects.toBe('enough');
    expect([object.proxy.count('put'), await object.bytes()]).toEqual([1, old]);
  });

  test('ends at an abort even though the server has stopped answering', async () => {
    const object = await site();
    const controller = new AbortController();
    object.proxy.reset(({ operation }) => {
      if (operation === 'complete') controller.abort('enough');
      return controller.signal.aborted ? 'handled' : undefined;
    });
    const writing = write(
      object.storage({ timeout: Infinity }),
      { a: noise(9 * MIB) },
      { signal: controller.signal },
    );
    await expect(writing).rejects.toBe('enough');
    object.proxy.reset();
  });

  test.for([10, 9 * MIB])('refuses to replace an object with %d bytes when told so', async (size) => {
    const object = await site();
    const writer = await ZipWriter.create(object.storage(), { replace: false });
    await writer.add('a', noise(size));
    await object.put(old);
    await expect(writer.close()).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(await object.bytes()).toEqual(old);
    await object.expectNoUpload();
  });
}
