import {
  checkLimit,
  type EntryInput,
  type ReaderOptions,
  type WriterOptions,
  ZipError,
  ZipReader,
  ZipWriter,
} from '@zipwright/core';
import { memory } from './memory.js';

/** V8 hashes names of over 16,383 characters by their length alone, which makes a record of them quadratic. */
const MOST_LONG_NAMES = 500;

/** Names and contents: a record, a `Map`, or any list of pairs. A name that ends in `/` is a directory. */
export type Entries<Input> =
  Readonly<Record<string, Input>> | Iterable<readonly [name: string, input: Input]>;

function pairsOf<Input>(entries: Entries<Input>): (readonly [string, Input])[] {
  if (Symbol.iterator in Object(entries)) {
    const pairs = [...(entries as Iterable<readonly [string, Input]>)];
    if (pairs.every(Array.isArray)) return pairs;
  } else if (/(?:Object|Module)]$/.test(Object.prototype.toString.call(entries)))
    return Object.entries(entries);
  throw new TypeError('The entries must be a record or a Map of names and contents');
}

/** Makes an archive of names and contents. */
export async function zipBytes(
  entries: Entries<EntryInput>,
  options?: WriterOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const pairs = pairsOf(entries);
  const store = memory();
  const writer = await ZipWriter.create(store, options);
  try {
    await Promise.all(pairs.map(([name, input]) => writer.add(name, input)));
    await writer.close();
  } catch (error) {
    await writer.abort(error);
    throw error;
  }
  return store.bytes();
}

/**
 * Reads all files of an archive into a record of names and contents. Directories and symlinks are left
 * out. `limits.readSize` bounds the total.
 */
export async function unzipBytes(
  archive: Uint8Array | ArrayBuffer | Blob,
  options?: ReaderOptions,
): Promise<Record<string, Uint8Array<ArrayBuffer>>> {
  const reader = await ZipReader.open(memory(archive), options);
  try {
    const files: [string, Uint8Array<ArrayBuffer>][] = [];
    let total = 0;
    let longNames = 0;
    for (const entry of reader.entries(({ type }) => type === 'file')) {
      checkLimit(reader.limits, 'readSize', total + entry.size, entry.name);
      if (entry.name.length >= 0x4000 && ++longNames > MOST_LONG_NAMES) {
        const message = `A record cannot hold more than ${MOST_LONG_NAMES} names this long; use a ZipReader`;
        throw new ZipError('LIMIT_EXCEEDED', message, { expected: MOST_LONG_NAMES, actual: longNames });
      }
      const bytes = await reader.bytes(entry);
      total += bytes.length;
      files.push([entry.name, bytes]);
    }
    // Unlike assignment, this makes an ordinary property of a file named __proto__.
    return Object.fromEntries(files);
  } finally {
    await reader.close();
  }
}
