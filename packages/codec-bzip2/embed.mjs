// Writes two files that the build takes in: our copy of seek-bzip, and the workers' scripts as strings, so that
// they need no file beside a bundle.
import { writeFile } from 'node:fs/promises';
import { build } from 'esbuild';
import { licenceNotices } from '../../scripts/licence-notices.mjs';

async function bundle(options) {
  const { outputFiles, metafile } = await build({
    bundle: true,
    target: 'es2022',
    metafile: true,
    write: false,
    ...options,
  });
  return { text: outputFiles[0].text, notices: licenceNotices(metafile) };
}

const library = await bundle({
  stdin: { contents: "import Bunzip from 'seek-bzip'; export default Bunzip;", resolveDir: '.' },
  format: 'esm',
  // It makes its byte arrays with `new Buffer(length)`, which browsers lack and Node warns about.
  define: { Buffer: 'Uint8Array' },
});
await writeFile('src/decode/seek-bzip.js', library.text);

const decoder = await bundle({ entryPoints: ['src/decode/worker.ts'], minify: true });
const encoder = await bundle({ entryPoints: ['src/encode/worker.ts'], minify: true });
await writeFile(
  'src/embedded.js',
  `/*! The decoder holds a copy of ${library.notices} */
export const DECODE_WORKER = ${JSON.stringify(decoder.text)};
export const ENCODE_WORKER = ${JSON.stringify(encoder.text)};
`,
);
