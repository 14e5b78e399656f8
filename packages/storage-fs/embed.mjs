// Bundles the worker's script and writes it into src/embedded.js as a string, so that it needs no file beside a bundle.
import { writeFile } from 'node:fs/promises';
import { build } from 'esbuild';

const { outputFiles } = await build({
  entryPoints: ['src/extract/worker.ts'],
  bundle: true,
  minify: true,
  target: 'es2022',
  format: 'cjs',
  external: ['node:fs'],
  write: false,
});

await writeFile('src/embedded.js', `export const WORKER = ${JSON.stringify(outputFiles[0].text)};\n`);
