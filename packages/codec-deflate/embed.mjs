// Compiles the kernels, bundles the worker's script, and writes both into src/embedded.js as strings.
// So the engine needs no file beside a bundle.
import { readFile, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';

let binary;
const { error } = await asc.main(
  'assembly/index.ts --outFile kernels.wasm -O3 --shrinkLevel 1 --enable simd --runtime stub --noAssert --use abort='.split(
    ' ',
  ),
  {
    stderr: process.stderr,
    // A decorator on a function is not TypeScript, so editors and the linter see a comment in its place.
    readFile: (name, folder) =>
      readFile(resolve(folder, name), 'utf8').then(
        (source) => source.replaceAll(/^\/\/ @inline\r?$/gm, '@inline'),
        () => null,
      ),
    writeFile(_, contents) {
      binary = contents;
    },
  },
);
if (error) throw error;

const { outputFiles } = await build({
  entryPoints: ['src/wasm/worker.ts'],
  bundle: true,
  minify: true,
  target: 'es2022',
  write: false,
});

await writeFile(
  'src/embedded.js',
  // After gzip, hexadecimal is a sixth smaller than base64, since it keeps repeated bytes alike.
  `export const KERNELS = '${Buffer.from(binary).toString('hex')}';
export const WORKER = ${JSON.stringify(outputFiles[0].text)};
`,
);
