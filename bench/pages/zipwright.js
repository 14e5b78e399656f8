import { deflate } from '@zipwright/codec-deflate';
import { ZipReader } from '@zipwright/core';
import { memory, unzipBytes, zipBlob } from '@zipwright/storage-memory';

const options = { codecs: [deflate()] };

export function zip(files) {
  return zipBlob(files, options);
}

export async function unzip(archive) {
  const reader = await ZipReader.open(memory(archive), options);
  const blobOf = (entry) => new Response(reader.stream(entry)).blob();
  const files = await Promise.all(
    Array.from(reader.entries(), async (entry) => [entry.name, await blobOf(entry)]),
  );
  await reader.close();
  return files;
}

export async function read(archive) {
  return Object.entries(await unzipBytes(archive, options));
}
