// An imitation of Electron, whose binary no registry has. Its `fs` fails on a path that ends in .asar, and finds what is
// "in" app.asar in the folder `packed`.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';

const original = { ...fs, promises: { ...fs.promises } };
for (const name of ['openSync', 'statSync', 'lstatSync', 'readFileSync', 'readdirSync', 'realpathSync']) {
  const patch =
    (call) =>
    (path, ...rest) => {
      if (/\.asar$/.test(path)) throw new Error(`Invalid package ${path}`);
      return call(typeof path === 'string' ? path.replace('/tree/app.asar/', '/packed/') : path, ...rest);
    };
  fs[name] = Object.assign(patch(original[name]), { native: patch(original[name].native) });
}
syncBuiltinESMExports();
Object.defineProperty(process.versions, 'electron', { value: '33.0.0' });
const { _load: load } = Module;
Module._load = (name, ...rest) => (name === 'original-fs' ? original : load(name, ...rest));

const { unzipFile, unzipFileSync, zipFolder, zipFolderSync } = await import('@zipwright/storage-fs');
await zipFolder('tree', 'packed/a.zip');
zipFolderSync('tree', 'zip.asar');
await unzipFile('tree/app.asar/a.zip', 'one');
unzipFileSync('zip.asar', 'two');
assert.equal((await unzipFile('zip.asar', 'two', { existing: 'overwrite' })).files, 2);
