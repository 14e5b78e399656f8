import {
  checkLimit,
  type EntryInput,
  type ReaderOptions,
  type WriterOptions,
  ZipReader,
  ZipWriter,
} from '@zipwright/core';
import { memory } from './memory.js';

/** Makes an archive of a record of names and contents. A name that ends in `/` is a directory. */
export async function zipBytes(
  entries: Readonly<Record<string, EntryInput>>,
  options?: WriterOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const store = memory();
  const writer = await ZipWriter.create(store, options);
  try {
    await Promise.all(Object.entries(entries).map(([name, input]) => writer.add(name, input)));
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
    for (const entry of reader.entries(({ type }) => type === 'file')) {
      checkLimit(reader.limits, 'readSize', total + entry.size, entry.name);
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
