// Uses all that a bundler could lose: what loads late, Node's own modules, worker threads and WebAssembly.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { guessEncoding } from '@zipwright/charsets';
import { sign, verifySignatures } from '@zipwright/signing';
import * as zipwright from 'zipwright';

const password = 'secret';
const a = 'Hello '.repeat(100);
const lengthOf = (files) => Object.values(files)[0].length;

/** `folder` has `signer.json` and the archives in `given/`. It gets more in `made/`. */
export async function tryFeatures(folder) {
  const at = (...names) => join(folder, ...names);
  const found = { read: {}, workers: 0 };
  process.on('worker', () => found.workers++);

  // The synchronous calls come first, so that nothing has been loaded for them.
  for (const name of readdirSync(at('given')))
    found.read[name] = lengthOf(zipwright.unzipBytesSync(readFileSync(at('given', name)), { password }));
  for (const name of ['made', 'site']) mkdirSync(at(name));
  for (const method of ['deflate', 'bzip2', 'lzma', 'xz'])
    writeFileSync(at('made', `${method}.zip`), zipwright.zipBytesSync({ a }, { method, password }));
  for (const name of ['.gitignore', 'a.log', 'a.txt']) writeFileSync(at('site', name), '*.log');
  zipwright.zipFolderSync(at('site'), at('made/site.zip'), { gitignore: true });
  found.site = Object.keys(await zipwright.unzipBytes(readFileSync(at('made/site.zip'))));

  const editor = await zipwright.editZip(at('made/site.zip'), { strategy: 'in-place' });
  await editor.add('large', Array.from({ length: 1e6 }, (_, index) => index).join());
  await editor.commit();
  await editor.close();

  found.zstd = lengthOf(await zipwright.unzipBytes(await zipwright.zipBytes({ a }, { method: 'zstd' })));
  const signer = JSON.parse(readFileSync(at('signer.json'), 'utf8'));
  const signed = await zipwright.zipBytes({ a }, { extensions: [await sign(signer)] });
  const extensions = [verifySignatures({ roots: signer.certificate })];
  found.signed = lengthOf(await zipwright.unzipBytes(signed, { extensions }));
  const name = Buffer.from('8ca990cf8f912f82a8926d82e782b9', 'hex');
  found.guessed = guessEncoding.guess([name]).decode(name);
  return found;
}
