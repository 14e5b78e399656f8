import { openAsBlob, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import type { BeginOptions, Source, Storage, Transaction, VolumeTransaction } from '@zipwright/core';
import { memory, memoryVolumes, zipBlob, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, test, vi } from 'vitest';
import { noise, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';

const bytes = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text);
const text = (value?: Uint8Array): string => new TextDecoder().decode(value);
const whole = async (source: Source): Promise<string> => text(await source.read(0, source.size));

async function begin(storage: Storage, options: BeginOptions, content = ''): Promise<Transaction> {
  const transaction = (await storage.begin?.(options)) as Transaction;
  await transaction.write(bytes(content));
  return transaction;
}

describe('memory', () => {
  test('holds nothing before the first commit', async () => {
    const store = memory();
    const transaction = await begin(store, { keep: 0, ifVersion: null }, 'new');
    await expect(store.open()).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(() => store.bytes()).toThrow(TypeError);
    await transaction.commit();
    await transaction.abort();
    expect(text(store.bytes())).toBe('new');
  });

  test.each([
    ['a view', Buffer.from('..abcdef..').subarray(2, 8)],
    ['an ArrayBuffer', bytes('abcdef').buffer],
    ['a Blob', new Blob(['abcdef'])],
  ])('edits %s and leaves snapshots and written chunks alone', async (_, initial) => {
    const store = memory(initial);
    const before = await store.open();
    const transaction = await begin(store, { keep: 3, ifVersion: before.version });
    const chunk = bytes('123');
    await transaction.write(chunk);
    await transaction.write(chunk);
    await transaction.patch?.(5, bytes('XY'));
    await transaction.commit();
    expect([text(store.bytes()), await whole(before), text(chunk)]).toEqual(['abc12XY23', 'abcdef', '123']);
  });

  test('reads a Blob by slices', async () => {
    const blob = new Blob(['abcdef']);
    const readWhole = vi.spyOn(blob, 'arrayBuffer');
    const store = memory(blob);
    expect(text(await (await store.open()).read(2, 2))).toBe('cd');
    expect(() => store.bytes()).toThrow(TypeError);
    expect(readWhole).not.toHaveBeenCalled();
  });

  test('lets only the first of two rivals land', async () => {
    const store = memory(bytes('old'));
    const options = { keep: 0, ifVersion: (await store.open()).version };
    await (await begin(store, options, 'aborted')).abort();
    const [first, second] = [await begin(store, options, 'one'), await begin(store, options, 'two')];
    await first.commit();
    await expect(second.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
    await expect(begin(store, { keep: 0, ifVersion: null })).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(text(store.bytes())).toBe('one');
  });

  test('refuses mistakes', async () => {
    for (const value of ['a.zip', null, 5, new Map()])
      expect(() => memory(value as never)).toThrow(TypeError);
    const store = memory(bytes('old'));
    await expect(begin(store, { keep: 4 })).rejects.toThrow(RangeError);
    const transaction = await begin(store, { keep: 0 });
    await transaction.abort();
    await expect(transaction.commit()).rejects.toThrow(TypeError);
  });
});

describe('memoryVolumes', () => {
  test('publishes a set at once and drops stale volumes', async () => {
    const files = new Map([['a.z02', bytes('stale')]]);
    const store = memoryVolumes('a.zip', files);
    const set = (await store.volumes?.begin?.()) as VolumeTransaction;
    for (const name of ['a.z01', 'a.zip']) {
      await set.write(bytes(name));
      await set.endVolume(name);
    }
    await set.patch?.(0, 0, bytes('X'));
    await expect(store.volumes?.open('a.z01')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await set.commit(['a.z02']);
    expect([...files.keys()]).toEqual(['a.z01', 'a.zip']);
    expect([text(files.get('a.z01')), await whole(await store.open())]).toEqual(['X.z01', 'a.zip']);
  });

  test("notices the caller's own change to the map", async () => {
    const files = new Map([['a.zip', bytes('old')]]);
    const store = memoryVolumes('a.zip', files);
    const transaction = await begin(store, { keep: 0, ifVersion: (await store.open()).version });
    files.set('a.zip', bytes('own'));
    await expect(transaction.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
  });
});

class PlainBlob extends Blob {
  slice(start, end) {
    return new PlainBlob([super.slice(start, end)]);
  }
  stream() {
    return super.stream().pipeThrough(new TransformStream());
  }
}

function saved(bytes) {
  const path = join(scratch(), 'file');
  writeFileSync(path, bytes);
  return path;
}

test.for([
  ['a Blob', (bytes) => new Blob([bytes])],
  ['a Blob whose stream has no reader for our buffers', (bytes) => new PlainBlob([bytes])],
  ['a file as a Blob', (bytes) => openAsBlob(saved(bytes))],
])('zipBlob of %s gives the bytes that zipBytes gives of its content', async ([, toBlob]) => {
  const files = {
    large: new Uint8Array(Buffer.alloc(9e6, prose(50_001, 1))),
    noise: noise(1.5e6),
    small: prose(99, 2),
  };
  const options = { codecs: [deflate()], level: 1, reproducible: true };
  const blobs = Object.entries(files).map(([name, bytes]) => [name, toBlob(bytes)]);
  const blob = await zipBlob(blobs, options);
  expect(blob.type).toBe('application/zip');
  expect(sha256(new Uint8Array(await blob.arrayBuffer()))).toBe(sha256(await zipBytes(files, options)));
});

test('a Blob whose file has changed says so', async () => {
  const path = saved('Old');
  const source = await memory(await openAsBlob(path)).open();
  writeFileSync(path, 'Longer');
  await expect(whole(source)).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
});
