import { createWriteStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { ZipArchive } from 'archiver';

export async function create(archive, path) {
  // Its default is level 1, where every other contender's is 6.
  const zip = new ZipArchive({ zlib: { level: 6 } });
  if (statSync(path).isDirectory()) zip.directory(path, path);
  else zip.file(path, { name: path });
  await Promise.all([pipeline(zip, createWriteStream(archive)), zip.finalize()]);
}
