import { deflate } from '@zipwright/codec-deflate';
import { ZipWriterSync } from '@zipwright/core';
import { unzipBytesSync, zipBytesSync } from '@zipwright/storage-memory';
import { checkRoundTrip } from './files.js';

export async function create(archive, path) {
  const { file } = await import('@zipwright/storage-fs');
  const writer = ZipWriterSync.create(file(archive), { codecs: [deflate()] });
  writer.add(path, file(path));
  writer.close();
}

export async function extract(archive, folder) {
  const { unzipFileSync } = await import('@zipwright/storage-fs');
  unzipFileSync(archive, folder, { codecs: [deflate()] });
}

export function inMemory(path) {
  return checkRoundTrip(path, (entries) => {
    const options = { codecs: [deflate()] };
    const archive = zipBytesSync(entries, options);
    return { size: archive.length, contents: unzipBytesSync(archive, options) };
  });
}
