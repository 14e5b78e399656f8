// Bundles the workers' scripts and writes them into src/embedded.js as strings, so that they need no
// file beside a bundle.
import { writeFile } from 'node:fs/promises';
import { build } from 'esbuild';
import { licenceNotices } from '../../scripts/licence-notices.mjs';

const bundle = (path) =>
  build({ entryPoints: [path], bundle: true, minify: true, target: 'es2022', metafile: true, write: false });
const decoder = await bundle('src/decode/worker.ts');
const encoder = await bundle('src/encode/worker.ts');

await writeFile(
  'src/embedded.js',
  `/*! The decoder's script holds a copy of ${licenceNotices(decoder.metafile)} */
export const DECODE_WORKER = ${JSON.stringify(decoder.outputFiles[0].text)};
export const ENCODE_WORKER = ${JSON.stringify(encoder.outputFiles[0].text)};
`,
);
