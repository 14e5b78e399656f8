import { bzip2 } from '@zipwright/codec-bzip2';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { lzma, xz } from '@zipwright/codec-lzma';
import { type ReaderOptions, type WriterOptions, ZipReader, ZipWriter } from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import { memory } from '@zipwright/storage-memory';

export const plugins = {
  codecs: [deflate(), deflate64(), bzip2(), lzma(), xz()],
  ciphers: [aes(), zipCrypto()],
};

export async function write(
  options: WriterOptions,
  fill: (writer: ZipWriter) => Promise<unknown>,
  piped = false,
): Promise<Uint8Array> {
  const store = memory();
  const chunks: Uint8Array[] = [];
  const pipe = new WritableStream<Uint8Array>({ write: (chunk) => void chunks.push(chunk) });
  const writer = await ZipWriter.create(piped ? pipe : store, { ...plugins, ...options });
  await fill(writer);
  await writer.close();
  return piped ? Buffer.concat(chunks) : store.bytes();
}

export function open(archive: Uint8Array, options: ReaderOptions = {}): Promise<ZipReader> {
  return ZipReader.open(memory(archive), { ...plugins, ...options });
}
