import { borrowing, ZipWriter } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noise, sha256 } from '../../../../test/support/data.js';

const pool = noise(5_000_000);
const later = () => new Promise((resolve) => setImmediate(resolve));

/** A source that fills the buffer as early as it can, which is the worst moment for a write that is still in flight. */
const input = (bytes) => ({
  open: async () => ({
    size: bytes.length,
    read: async (at, length) => bytes.subarray(at, at + length),
    readInto: async (at, buffer) => buffer.set(bytes.subarray(at, at + buffer.length)) ?? buffer.length,
    close: async () => {},
  }),
});

test('reused buffers give the same archive as fresh ones, when each write reads its bytes as late as it may', () => {
  const sizes = fc.array(fc.constantFrom(9, 300_000, 900_000, 2 ** 20 + 1, 2 ** 21, 4_400_000), {
    minLength: 3,
    maxLength: 9,
  });
  let reuses = 0;
  const write = async (lengths, mark, patches) => {
    const store = memory();
    const seen = new WeakSet();
    const begin = async (options) => {
      const transaction = await store.begin(options);
      const slowly = async (bytes) => {
        if (bytes.byteOffset === 0 && seen.has(bytes.buffer)) reuses++;
        seen.add(bytes.buffer);
        await later();
        await transaction.write(bytes.slice());
      };
      return { ...transaction, write: mark(slowly), patch: patches ? transaction.patch : undefined };
    };
    const writer = await ZipWriter.create({ ...store, begin }, { reproducible: true });
    for (const [index, length] of lengths.entries())
      writer.add(`${index}`, input(pool.subarray(index, index + length)));
    await writer.close();
    return sha256(store.bytes());
  };
  const property = fc.asyncProperty(sizes, fc.boolean(), async (lengths, patches) => {
    expect(await write(lengths, borrowing, patches)).toBe(await write(lengths, (plain) => plain, patches));
  });
  return fc.assert(property, { seed: 15, numRuns: 12 }).then(() => expect(reuses).toBeGreaterThan(20));
});

test.for(['compressBytes', 'compress'])(
  'what a codec keeps from %s never changes, though the caller reuses its buffer',
  async (call) => {
    const kept = [];
    const keep = (bytes) => (kept.push([bytes, sha256(bytes)]) ? bytes.slice(0, 1) : bytes);
    async function* compress(chunks) {
      for await (const chunk of chunks) yield keep(chunk);
    }
    const codec = {
      method: 77,
      name: 'keeper',
      compress,
      ...(call === 'compressBytes' && { compressBytes: keep }),
    };
    const writer = await ZipWriter.create(memory(), { codecs: [codec] });
    for (const buffer of [new Uint8Array(999), new Uint8Array(3_000_000)]) {
      for (const [at, content] of [buffer, () => buffer, input(pool), buffer].entries()) {
        buffer.fill(at);
        await writer.add(`${buffer.length}-${at}`, content);
      }
    }
    await writer.close();
    expect(kept.length).toBeGreaterThan(8);
    expect(kept.filter(([bytes, hash]) => sha256(bytes) !== hash)).toHaveLength(0);
  },
);
