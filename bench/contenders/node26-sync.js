import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import zlib from 'node:zlib';
import { filesOf, save } from './files.js';

function write(archive, entries) {
  const descriptor = openSync(archive, 'w');
  for (const chunk of zlib.createZipArchiveSync(entries)) writeFileSync(descriptor, chunk);
  closeSync(descriptor);
}

export function create(archive, path) {
  const names = filesOf(path).values();
  write(
    archive,
    names.map((name) => zlib.ZipEntry.createSync(name, readFileSync(name))),
  );
}

export function extract(archive, folder) {
  for (const [name, entry] of zlib.ZipFile.openSync(archive).entriesSync()) {
    save(folder, name, entry.contentSync());
  }
}

export function lookUp(archive, name) {
  return zlib.ZipFile.openSync(archive).getSync(name).contentSync();
}

/** Builds an input: `count` tiny entries, a thousand to a folder, each holding its own name. */
export function numbered(archive, count) {
  function* entries() {
    for (let index = 0; index < Number(count); index++) {
      const name = `${Math.floor(index / 1000)}/${index}.txt`;
      yield zlib.ZipEntry.createSync(name, Buffer.from(name), { method: 'store' });
    }
  }
  write(archive, entries());
}
