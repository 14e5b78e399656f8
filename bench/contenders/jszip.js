import { createWriteStream, readFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import JSZip from 'jszip';
import { filesOf, save } from './files.js';

export async function create(archive, path) {
  const zip = new JSZip();
  for (const name of filesOf(path)) zip.file(name, readFileSync(name));
  const output = zip.generateNodeStream({ streamFiles: true, compression: 'DEFLATE' });
  await pipeline(output, createWriteStream(archive));
}

export async function extract(archive, folder) {
  const zip = await JSZip.loadAsync(readFileSync(archive));
  for (const entry of Object.values(zip.files)) save(folder, entry.name, await entry.async('uint8array'));
}

export async function lookUp(archive, name) {
  return (await JSZip.loadAsync(readFileSync(archive))).file(name).async('uint8array');
}
