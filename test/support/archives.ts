import { deflate } from '@zipwright/codec-deflate';
import { ZipReader, ZipWriter } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import { memory } from '@zipwright/storage-memory';
import { collect, sha256 } from './data.js';

export const plugins = { codecs: [deflate()], ciphers: [aes(), zipCrypto()] };

/** Just past the size up to which an entry is handled in one piece. */
export const LARGE = 2 ** 20 + 4321;

/** An archive, as written to a storage or, with `pipe`, to a stream. */
export async function written(fill, { pipe = false, ...options } = {}): Promise<Uint8Array> {
  const store = memory();
  const stream = new TransformStream();
  const piped = pipe ? collect(stream.readable) : undefined;
  piped?.catch(() => {});
  await using writer = await ZipWriter.create(pipe ? stream.writable : store, { ...plugins, ...options });
  await fill(writer);
  await writer.close();
  return piped ?? store.bytes();
}

export function opened(bytes: Uint8Array, options = {}): Promise<ZipReader> {
  return ZipReader.open(memory(bytes), { ...plugins, ...options });
}

/** Name and SHA-256 of each entry, in order. */
export async function listing(archive): Promise<[string, string][]> {
  const result = [];
  for (const entry of archive.entries()) result.push([entry.name, sha256(await archive.bytes(entry))]);
  return result;
}

/** The fixed fields of the local header at `offset`, read without the library. */
export function localHeaderAt(bytes: Uint8Array, offset: number) {
  const view = Buffer.from(bytes.buffer, bytes.byteOffset + offset, bytes.length - offset);
  const nameEnd = 30 + view.readUInt16LE(26);
  return {
    descriptor: (view.readUInt16LE(6) & 8) !== 0,
    method: view.readUInt16LE(8),
    dosTime: view.readUInt32LE(10),
    crc32: view.readUInt32LE(14),
    compressedSize: view.readUInt32LE(18),
    size: view.readUInt32LE(22),
    name: view.toString('utf8', 30, nameEnd),
    extraLength: view.readUInt16LE(28),
    dataStart: offset + nameEnd + view.readUInt16LE(28),
  };
}
