import { deflate } from '@zipwright/codec-deflate';
import { ZipReader } from '@zipwright/core';
import { memory, unzipBytes, zipBytes } from '@zipwright/storage-memory';

const options = { codecs: [deflate()] };

export async function zip(files) {
  return new Blob([await zipBytes(files, options)]);
}

export async function unzip(archive) {
  const reader = await ZipReader.open(memory(archive), options);
  const blobOf = async (entry) => new Blob(await Array.fromAsync(reader.chunks(entry)));
  const files = await Promise.all(
    Array.from(reader.entries(), async (entry) => [entry.name, await blobOf(entry)]),
  );
  await reader.close();
  return files;
}

export async function read(archive) {
  return Object.entries(await unzipBytes(archive, options));
}
