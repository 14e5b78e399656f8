// Builds the command for a quick start. Loaded as separate ES modules, its packages take twice as long as
// Node itself to start. So the argument parser is one CommonJS file, and each command another, which holds
// just the parts of core, the file storage and deflate that it uses.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';

const INLINED = ['@zipwright/core', '@zipwright/storage-fs', '@zipwright/codec-deflate', 'commander'];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** What stands in for a module, as CommonJS. */
const standIns = {
  name: 'stand-ins',
  setup({ onResolve, onLoad }) {
    const standIn = (path, contents) => ({ path, namespace: 'stand-in', pluginData: contents });
    onResolve({ filter: /./, namespace: 'stand-in' }, ({ path }) => ({ path, external: true }));
    // `import()` would start Node's ES module loader.
    onResolve({ filter: /^\.\.\/commands\// }, ({ path }) =>
      standIn(path, `module.exports = require('./commands/${basename(path)}')`),
    );
    // Commander needs this only for subcommands that are programs of their own, and it loads all of `net`.
    onResolve({ filter: /^node:child_process$/ }, ({ path }) =>
      standIn(path, `exports.spawn = (...args) => require('${path}').spawn(...args)`),
    );
    onLoad({ filter: /./, namespace: 'stand-in' }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

const { metafile, outputFiles } = await build({
  entryPoints: ['src/zipwright.ts', ...readdirSync('src/commands').map((name) => `src/commands/${name}`)],
  outdir: 'dist',
  bundle: true,
  minify: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
  plugins: [standIns],
  // An inlined package that finds a worker by `import.meta.url` would look in the wrong place.
  logOverride: { 'empty-import-meta': 'error' },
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
const notices = [...strangers].map(
  (folder) => `${basename(folder)}\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8')}`,
);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n\n'));
