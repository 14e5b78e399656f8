// Builds the command for a quick start. Loaded as separate ES modules, its packages take twice as long as
// Node itself to start. So the argument parser is one CommonJS file, and each command another, which holds
// just the parts of core and the file storage that it uses. What few runs need is in further files.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';

const INLINED = [
  '@zipwright/core',
  '@zipwright/plugins',
  '@zipwright/storage-fs',
  '@zipwright/codec-deflate',
  '@zipwright/threads',
  'commander',
  'get-east-asian-width',
];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each becomes a file, which `import()` loads. */
const PARTS = [
  'zipwright.ts',
  ...readdirSync('src/commands').map((name) => `commands/${name}`),
  'archives/objects.ts',
  'archives/overlay.ts',
  'archives/skimming.ts',
  'arguments/help.ts',
  'arguments/text-file.ts',
  'terminal/messages.ts',
  'arguments/windows-quotes.ts',
  'completion/completion.ts',
  'plugins/deflate.ts',
  'plugins/third-party.ts',
  'terminal/prompt.ts',
].map((path) => resolve('src', path));

/** What stands in for a module, as CommonJS. */
const standIns = {
  name: 'stand-ins',
  setup({ onResolve, onLoad }) {
    const standIn = (path, contents) => ({ path, namespace: 'stand-in', pluginData: contents });
    onResolve({ filter: /./, namespace: 'stand-in' }, ({ path }) => ({ path, external: true }));
    // `import()` would start Node's ES module loader.
    onResolve({ filter: /^\.\.?\// }, ({ path, resolveDir, kind }) =>
      kind === 'dynamic-import' && PARTS.includes(resolve(resolveDir, path.replace(/\.js$/, '.ts')))
        ? standIn(path, `module.exports = require('./${basename(path)}')`)
        : undefined,
    );
    // Only Node before 20.16 needs this, and it loads the ES module loader.
    onResolve({ filter: /^node:module$/ }, ({ path }) =>
      standIn(path, `exports.Module = { createRequire: (from) => require('${path}').createRequire(from) }`),
    );
    onLoad({ filter: /./, namespace: 'stand-in' }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

const { metafile, outputFiles } = await build({
  entryPoints: PARTS,
  entryNames: '[name]',
  outdir: 'dist',
  bundle: true,
  minify: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  external: ['@aws-sdk/client-s3', ...Object.keys(dependencies)].filter((name) => !INLINED.includes(name)),
  plugins: [standIns],
  // The inlined packages then take `__filename`, as their own CommonJS builds do. What they load from there
  // must be a dependency of this package too.
  define: { 'import.meta.url': 'undefined' },
  metafile: true,
  write: false,
});

rmSync('dist', { recursive: true, force: true });
for (const { path, contents } of outputFiles) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents, { mode: basename(path) === 'zipwright.js' ? 0o755 : 0o644 });
}
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');

const strangers = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []),
);
const notices = [...strangers].map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${basename(folder)}\n\n${readFileSync(join(folder, licence), 'utf8')}`;
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n\n'));
