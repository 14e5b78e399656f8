import { statSync } from 'node:fs';
import AdmZip from 'adm-zip';

export function create(archive, path) {
  const zip = new AdmZip();
  if (statSync(path).isDirectory()) zip.addLocalFolder(path, path);
  else zip.addLocalFile(path);
  zip.writeZip(archive);
}

export function extract(archive, folder) {
  new AdmZip(archive).extractAllTo(folder);
}

export function lookUp(archive, name) {
  return new AdmZip(archive).readFile(name);
}
