import { readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { unzip, zip } from 'fflate';
import { contentsOf, save } from './files.js';

export async function create(archive, path) {
  writeFileSync(archive, await promisify(zip)(contentsOf(path), { consume: true }));
}

export async function extract(archive, folder) {
  const contents = await promisify(unzip)(readFileSync(archive));
  for (const [name, bytes] of Object.entries(contents)) save(folder, name, bytes);
}
