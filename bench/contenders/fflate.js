import { readFileSync, writeFileSync } from 'node:fs';
import { unzipSync, zipSync } from 'fflate';
import { checkRoundTrip, contentsOf, save } from './files.js';

export function create(archive, path) {
  writeFileSync(archive, zipSync(contentsOf(path)));
}

export function extract(archive, folder) {
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(archive)))) save(folder, name, bytes);
}

export function lookUp(archive, name) {
  return unzipSync(readFileSync(archive), { filter: (entry) => entry.name === name })[name];
}

export function inMemory(path) {
  return checkRoundTrip(path, (entries) => {
    const archive = zipSync(entries);
    return { size: archive.length, contents: unzipSync(archive) };
  });
}
