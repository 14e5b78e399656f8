import { createWriteStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { ZipArchive } from 'archiver';

export async function create(archive, path) {
  const zip = new ZipArchive();
  if (statSync(path).isDirectory()) zip.directory(path, path);
  else zip.file(path, { name: path });
  await Promise.all([pipeline(zip, createWriteStream(archive)), zip.finalize()]);
}
