import { type CopyOptions, copyEntry, type Storage, ZipReader, ZipWriter } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { noise } from '../../../../../test/support/data.js';

const mtime = new Date(1e12);

async function shard(): Promise<Uint8Array> {
  const storage = memory();
  const writer = await ZipWriter.create(storage, { prefix: 'stub' });
  writer.add('folder/', undefined, { mtime });
  for (let index = 0; index < 300; index++)
    writer.add(`folder/${index}`, noise(index), { mtime, align: index === 7 ? 4096 : undefined });
  await writer.close();
  return storage.bytes();
}

/** Copies all entries but one, and counts the bytes that the server copies and the reads of the archive. */
async function merge(bytes: Uint8Array, hasServer: boolean, options?: CopyOptions) {
  const cost = { copied: 0, reads: 0 };
  const read = async (at: number, length: number) => {
    cost.reads++;
    return bytes.subarray(at, at + length);
  };
  const reader = await ZipReader.open({
    open: async () => ({ size: bytes.length, read, close: async () => {} }),
  });
  const stored = memory();
  const target: Storage = {
    open: () => stored.open(),
    async begin(start) {
      const transaction = await stored.begin(start);
      return {
        write: (chunk) => transaction.write(chunk),
        commit: () => transaction.commit(),
        abort: () => transaction.abort(),
        copiesOnServer: () => hasServer,
        copy(_, at, length) {
          cost.copied += length;
          return transaction.write(bytes.subarray(at, at + length));
        },
      };
    },
  };
  const writer = await ZipWriter.create(target, { ciphers: [aes()] });
  for (const entry of reader.entries(({ name }) => name !== 'folder/3'))
    copyEntry(writer, reader, entry, options);
  await writer.close();
  return { ...cost, bytes: Buffer.from(stored.bytes()) };
}

test('leaves small entries to a server unread, and writes the same archive', async () => {
  const bytes = await shard();
  const [plain, served] = [await merge(bytes, false), await merge(bytes, true)];
  expect(served.bytes.equals(plain.bytes)).toBe(true);
  expect(served.copied).toBeGreaterThan(44_000);
  expect(served.reads).toBeLessThan(plain.reads / 3);
});

test.for<CopyOptions>([{ mtime: new Date(2e12) }, { align: 64 }, { password: 'secret' }])(
  'leaves no file to a server that changes by %o',
  async (options) => {
    expect((await merge(await shard(), true, options)).copied).toBe(0);
  },
);
