// Packs a folder as one file that is both a ZIP archive and a Node script that extracts it.
import { chmod } from 'node:fs/promises';
import { join } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { ZipWriter } from '@zipwright/core';
import { addPath, file } from '@zipwright/storage-fs';
import { build } from 'esbuild';

const [folder, output] = process.argv.slice(2);
if (!output) {
  console.error('Usage: node build.js FOLDER SCRIPT');
  process.exit(2);
}

const { outputFiles } = await build({
  entryPoints: [join(import.meta.dirname, 'extractor.js')],
  bundle: true,
  minify: true,
  platform: 'node',
  write: false,
});

// Node parses a whole file before it runs any of it, and would stop at the archive's bytes. A shell
// reads line by line, so two lines of shell hand Node only the program, which is the lines after them.
const program = `${outputFiles[0].text.trimEnd()}\n`;
const lastLine = 2 + program.split('\n').length - 1;
const prefix = `#!/bin/sh
head -n ${lastLine} "$0" | tail -n +3 | node --input-type=commonjs - "$0" "$@"; exit
${program}`;

const writer = await ZipWriter.create(file(output), { codecs: [deflate()], prefix });
try {
  await addPath(writer, folder, { root: folder });
  await writer.close();
} catch (error) {
  await writer.abort(error);
  throw error;
}
await chmod(output, 0o755);
