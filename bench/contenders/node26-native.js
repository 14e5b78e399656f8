// @electron-internal/extract-zip, whose core is in Rust. It needs a newer Node than the project, so it is an input.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export async function extract(archive, folder, library) {
  const { default: extractZip } = await import(pathToFileURL(library));
  await extractZip(resolve(archive), { dir: resolve(folder) });
}
