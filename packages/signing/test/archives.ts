import { createHash } from 'node:crypto';
import {
  type AddOptions,
  type Extension,
  type ExtraField,
  type ReaderOptions,
  type WriterOptions,
  ZipReader,
  ZipWriter,
} from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';

export const DIGEST = 0x1a51;
export const SIGNATURE = 0x10c5;

export type Row = [name: string, content?: string | Uint8Array, options?: AddOptions];

export async function archive(rows: Row[], options: WriterOptions = {}): Promise<Uint8Array> {
  const store = memory();
  const writer = await ZipWriter.create(store, options);
  for (const row of rows) await writer.add(...row);
  await writer.close();
  return store.bytes();
}

export function open(
  bytes: Uint8Array,
  extensions: Extension[] = [],
  options: ReaderOptions = {},
): Promise<ZipReader> {
  return ZipReader.open(memory(bytes), { ...options, extensions });
}

/** The text of an entry, or the code with which opening or reading fails. */
export function outcome(
  bytes: Uint8Array,
  extension: Extension,
  name = 'a',
  options?: ReaderOptions,
): Promise<string> {
  return open(bytes, [extension], options)
    .then((reader) => reader.text(name))
    .catch((error) => error.code ?? Promise.reject(error));
}

export function hashOf(content: string | Uint8Array, algorithm = 'sha256'): Buffer {
  return createHash(algorithm).update(content).digest();
}

export function digestOf(content: string, algorithm = 'sha256'): ExtraField {
  const value = hashOf(content, algorithm);
  const id = { md5: 10, sha1: 20, sha256: 23 }[algorithm] as number;
  return { id: DIGEST, data: Uint8Array.of(id, 0, value.length, 0, ...value) };
}

export async function fieldsOf(bytes: Uint8Array, name = 'a'): Promise<ExtraField[]> {
  const fields = (await open(bytes)).find(name)?.extraFields ?? [];
  return fields.filter(({ id }) => id === DIGEST || id === SIGNATURE);
}

/** A copy in which the first `from` is overwritten. */
export function altered(bytes: Uint8Array, from: string, to: string): Uint8Array {
  const copy = Buffer.from(bytes);
  copy.write(to, copy.indexOf(from));
  return copy;
}
