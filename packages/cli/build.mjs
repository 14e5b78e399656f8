// Builds the command for a quick start. Loaded as separate ES modules, its packages take twice as long as Node itself
// to start. So they are built in, as CommonJS, and cut into files by the commands that need them: no code is shipped
// twice, and a run loads little that it does not use. Rolldown does that, since esbuild can split only ES modules.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';
import { licenceNotices } from '../../scripts/licence-notices.mjs';

const BUILT_IN = [
  '@zipwright/charsets',
  '@zipwright/core',
  '@zipwright/plugins',
  '@zipwright/storage-fs',
  '@zipwright/codec-deflate',
  '@zipwright/threads',
  'get-east-asian-width',
];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const external = ['@aws-sdk/client-s3', ...Object.keys(dependencies)].filter(
  (name) => !BUILT_IN.includes(name),
);

/** A module goes into a file whole, and these packages are built to a module or two. So their sources are taken. */
const alias = {
  '@zipwright/core/plugin': resolve('../core/src/plugin.ts'),
  '@zipwright/core': resolve('../core/src/index.ts'),
  '@zipwright/storage-fs': resolve('../storage-fs/src/index.ts'),
  // Its build for bundlers would load every plug-in at the start.
  '@zipwright/plugins': resolve('../plugins/dist/index.js'),
};

/** `node:module` starts Node's ES module loader, so it waits until something calls it. */
const lateNodeModule = {
  name: 'late-node-module',
  resolveId: {
    filter: { id: /^node:module$/ },
    handler: (_, importer) => (importer === '\0node-module' ? false : '\0node-module'),
  },
  load: {
    filter: { id: /^\0node-module$/ },
    handler: () =>
      `export const Module = { createRequire: (from) => require('node:module').createRequire(from) }`,
  },
};

/** The files share hundreds of names, and a getter for each slows the start. None of them changes its value. */
const plainExports = {
  name: 'plain-exports',
  transform(code, id) {
    if (/^export let /m.test(code))
      this.error(`${id} exports a variable, whose changes other files would miss`);
  },
  renderChunk: (code) =>
    code.replace(
      /Object\.defineProperty\(exports, ['"]([\w$]+)['"], \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\)/g,
      'exports.$1 = $2',
    ),
};

const options = {
  input: 'src/zipwright.ts',
  platform: 'node',
  external: (id) => external.some((name) => `${id}/`.startsWith(`${name}/`)),
  resolve: { alias },
  plugins: [lateNodeModule, plainExports],
  preserveEntrySignatures: false,
  // The packages then take `__filename`, as their own CommonJS builds do. What they load from there must be a
  // dependency of this package too.
  transform: { target: 'node20', define: { 'import.meta.url': 'undefined' } },
  treeshake: { moduleSideEffects: (_, isExternal) => (isExternal ? false : undefined) },
  output: {
    dir: 'dist',
    format: 'cjs',
    chunkFileNames: '[name].js',
    comments: false,
    // V8 reads a source faster if it is all ASCII.
    minify: { compress: true, mangle: true, codegen: { removeWhitespace: true, asciiOnly: true } },
  },
};

/** The modules that a command loads, beyond those of the argument parser. */
function modulesOf(command, chunks) {
  const files = new Set([
    chunks.find(
      ({ facadeModuleId }) =>
        facadeModuleId && resolve(facadeModuleId) === resolve(`src/commands/${command}.ts`),
    ),
  ]);
  for (const { imports } of files)
    for (const chunk of chunks) if (!chunk.isEntry && imports.includes(chunk.fileName)) files.add(chunk);
  return new Set([...files].flatMap(({ moduleIds }) => moduleIds));
}

// Each file costs time too. So a first cut shows what the commands need, and the second joins the pieces.
const { output: pieces } = await build({ ...options, write: false });
const [listing, creating, extracting] = ['list', 'create', 'extract'].map((name) => modulesOf(name, pieces));
const groups = [
  { name: 'reading', test: (id) => listing.has(id) },
  { name: 'writing', test: (id) => creating.has(id) && !extracting.has(id) },
];
rmSync('dist', { recursive: true, force: true });
const codeSplitting = { groups, includeDependenciesRecursively: false };
const { output } = await build({ ...options, output: { ...options.output, codeSplitting } });
chmodSync('dist/zipwright.js', 0o755);
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
const inputs = Object.assign({}, ...output.map(({ modules }) => modules));
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licenceNotices({ inputs }));
