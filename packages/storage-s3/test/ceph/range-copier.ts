import { copyEntry, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise, sha256 } from '../../../../test/support/data.js';
import { archiveOf, MIB, site, VERSIONED, write } from '../support/cluster.js';
import { checkOutside, listings } from '../support/cross-checks.js';
import { refusal } from '../support/proxy.js';

const mtime = new Date(1e12);
const listingOf = (entries: Record<string, Uint8Array>) =>
  Object.entries(entries).map(([name, content]) => [name, sha256(content)]);

export function editingSuite(): void {
  test.for([
    { count: 20, size: 10e6 },
    { count: 20_000, size: 10e3 },
  ])('moves under 16 MB and the directory to change 200 MB in $count entries', async ({ count, size }) => {
    const data = noise(size + count);
    const small = noise(100, 2);
    const entries: Record<string, Uint8Array> = {};
    for (let index = 0; index < count; index++) {
      if (index % (count / 4) === 1) entries[`small/${Math.floor((4 * index) / count)}`] = small;
      entries[`data/${index}`] = data.subarray(index, index + size);
    }
    const object = await site();
    await write(object.storage(), entries);
    const edits = [
      ['rewrite', 'remove', 'small/0'],
      ['rewrite', 'add', 'small/2'],
      ['in-place', count < 100 ? 'add' : 'remove', 'small/1'],
    ] as const;
    for (const [strategy, action, name] of edits) {
      object.proxy.reset();
      await using editor = await ZipEditor.open(object.storage(), { strategy });
      if (action === 'add') entries[name] = noise(50, 3);
      else delete entries[name];
      await (action === 'add' ? editor.add(name, entries[name]) : editor.remove(name));
      await editor.commit();
      // No record here has more than 80 bytes.
      expect(object.proxy.moved, `${strategy}: ${action} ${name}`).toBeLessThan(16e6 + 80 * count);
      expect(object.proxy.calls.length).toBeLessThan(20);
    }
    const path = await object.saved();
    checkOutside(path);
    expect(listings(path)).toEqual([listingOf(entries)]);
  });

  test('does not download the directory that it has just written', async () => {
    const names = Array.from({ length: 5000 }, (_, index) => [`a/rather/long/name/${index}`, 'x']);
    const object = await site(await archiveOf({ large: noise(6 * MIB), ...Object.fromEntries(names) }), {
      bucket: VERSIONED,
    });
    await using editor = await ZipEditor.open(object.storage(), { strategy: 'in-place' });
    await editor.add('note', 'hello');
    object.proxy.reset();
    await editor.commit();
    expect([object.proxy.count('get'), editor.count, await editor.text('note')]).toEqual([1, 5002, 'hello']);
  });

  test('gives the same bytes as an edit in memory, for any sizes, changes and strategy', async () => {
    const data = noise(12 * MIB);
    const size = fc.oneof(fc.nat(300_000), fc.integer({ min: 4 * MIB, max: 11 * MIB }));
    const change = fc.tuple(fc.constantFrom('add', 'remove', 'rename'), fc.nat(4), size);
    const property = fc.asyncProperty(
      fc.array(size, { minLength: 4, maxLength: 4 }),
      fc.array(change, { minLength: 1, maxLength: 3 }),
      fc.constantFrom('rewrite', 'in-place'),
      async (sizes, changes, strategy) => {
        const archive = await archiveOf(
          Object.fromEntries(sizes.map((length, at) => [`e${at}`, data.subarray(at, length)])),
        );
        const object = await site(archive, { bucket: VERSIONED });
        const store = memory(archive);
        for (const storage of [object.storage(), store]) {
          await using editor = await ZipEditor.open(storage, { strategy });
          for (const [turn, [action, index, length]] of changes.entries()) {
            const name = `e${index}`;
            // Below a megabyte, since a larger entry gets a data descriptor where nothing can be patched.
            if (action === 'add') await editor.add(name, data.subarray(9, length % MIB), { mtime });
            else if (action === 'remove') await editor.remove(name).catch(() => {});
            else await editor.rename(name, `renamed ${turn}`).catch(() => {});
          }
          await editor.commit();
        }
        expect(sha256(await object.bytes())).toBe(sha256(store.bytes()));
      },
    );
    await fc.assert(property, { seed: 17, numRuns: 6, endOnFailure: true });
  });

  test('copies from a key with characters that mean something in a URL', async () => {
    const entries = { large: noise(6 * MIB) };
    const object = await site(await archiveOf(entries), { name: "a b+c&é#'(*)//.zip" });
    await using editor = await ZipEditor.open(object.storage());
    await editor.setComment('changed');
    await editor.commit();
    expect(object.proxy.count('copy')).toBe(1);
    expect(listings(await object.saved())).toEqual([listingOf(entries)]);
  });

  test('never copies from the object whose key is its own decoded once more', async () => {
    const entries = { large: noise(6 * MIB) };
    const object = await site(await archiveOf(entries), { name: 'a%20b.zip' });
    await object.put(noise(7 * MIB, 2), { Key: decodeURIComponent(object.key) });
    await using editor = await ZipEditor.open(object.storage());
    await editor.setComment('changed');
    await editor.commit();
    expect(listings(await object.saved())).toEqual([listingOf(entries)]);
  });

  test('copies from a key with a question mark where the server checks the tag', async () => {
    // Decoding twice leaves this key as it is.
    const object = await site(await archiveOf({ large: noise(6 * MIB) }), {
      name: 'why?.zip',
      bucket: VERSIONED,
    });
    const { ETag } = await object.head();
    object.proxy.reset(({ headers }) =>
      (headers['x-amz-copy-source-if-match'] ?? ETag) === ETag
        ? undefined
        : refusal(412, 'PreconditionFailed'),
    );
    await using editor = await ZipEditor.open(object.storage());
    await editor.setComment('changed');
    await editor.commit();
    expect(object.proxy.moved).toBeLessThan(MIB);
    checkOutside(await object.saved());
  });

  test("copies another archive's entries on the server, though their reader closes first", async () => {
    const entries = { large: noise(12 * MIB), small: noise(200_000) };
    const origin = await site(await archiveOf({ unwanted: 'x', ...entries }), { bucket: VERSIONED });
    const target = await site();
    const writer = await ZipWriter.create(target.storage());
    const reader = await ZipReader.open(origin.storage({ client: target.client }));
    for (const name of Object.keys(entries)) await copyEntry(writer, reader, name);
    await reader.close();
    await writer.close();
    expect(target.proxy.moved).toBeLessThan(MIB);
    expect(listings(await target.saved())).toEqual([listingOf(entries)]);
  });

  test.for([
    { refuses: 'all copies', pattern: /./, reply: refusal(501, 'NotImplemented'), most: 40 * MIB },
    { refuses: 'copies by version', pattern: /versionId/, reply: refusal(403, 'AccessDenied'), most: MIB },
  ])('edits on a server that refuses $refuses', async ({ pattern, reply, most }) => {
    const entries = { large: noise(14 * MIB) };
    const object = await site(await archiveOf(entries), { bucket: VERSIONED });
    object.proxy.reset(({ headers }) =>
      pattern.test(`${headers['x-amz-copy-source'] ?? ''}`) ? reply : undefined,
    );
    await using editor = await ZipEditor.open(object.storage());
    await editor.setComment('changed');
    await editor.commit();
    expect(object.proxy.moved).toBeLessThan(most);
    expect(listings(await object.saved())).toEqual([listingOf(entries)]);
  });
}
