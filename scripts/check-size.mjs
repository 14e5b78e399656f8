// Measures what the built packages add to a page: bundled and minified by esbuild, then gzipped.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { ROOT } from './workspaces.mjs';

const BUNDLES = [
  {
    title: 'Reading from memory with the /web deflate',
    limit: 20 * 1024,
    contents: `
      export { ZipReader } from '@zipwright/core';
      export { deflate } from '@zipwright/codec-deflate/web';
      export { memory } from '@zipwright/storage-memory';`,
  },
  {
    title: 'Reading and writing with the default deflate',
    limit: 55 * 1024,
    contents: `
      export { ZipReader, ZipWriter } from '@zipwright/core';
      export { deflate } from '@zipwright/codec-deflate';
      export { memory } from '@zipwright/storage-memory';`,
  },
  {
    title: "The README's first example",
    limit: 68 * 1024,
    contents: `export { unzipBytes, zipBytes } from 'zipwright';`,
  },
];

for (const { title, limit, contents } of BUNDLES) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  const size = gzipSync(outputFiles[0].contents, { level: 9 }).length;
  console.log(`${size > limit ? 'FAILED' : 'ok    '} ${title}: ${size} bytes, of at most ${limit}`);
  if (size > limit) process.exitCode = 1;
}
