import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import yazl from 'yazl';
import { filesOf } from './files.js';

export async function create(archive, path) {
  const zip = new yazl.ZipFile();
  for (const name of filesOf(path)) zip.addFile(name, name);
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(archive));
}
