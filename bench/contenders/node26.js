import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import zlib from 'node:zlib';
import { filesOf, sink } from './files.js';

export async function create(archive, path) {
  await pipeline(zlib.zipFiles(filesOf(path).map((name) => [name, name])), createWriteStream(archive));
}

export async function extract(archive, folder) {
  const zip = await zlib.ZipFile.open(archive);
  for (const name of zip.keys()) {
    if (!name.endsWith('/')) await pipeline(await zip.stream(name), sink(folder, name));
  }
  await zip.close();
}
