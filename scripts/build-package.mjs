// Builds the package in the current folder, as ES modules in dist/ and as CommonJS in dist/cjs/.
// Each entry point becomes one file, because Node spends about half a millisecond on every module
// that it loads and the command's start-up time is mostly that.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { build } from 'esbuild';
import { licenceNotices } from './licence-notices.mjs';
import { ROOT } from './workspaces.mjs';

const readManifest = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Node 20 before 20.19, and Jest, cannot `require` a package that is an ES module only. */
function isRequirable(name) {
  const folder = ['.', ROOT].map((base) => join(base, 'node_modules', name)).find(existsSync);
  const { type, exports } = readManifest(folder);
  return type !== 'module' || JSON.stringify(exports ?? {}).includes('"require"');
}

function write({ outputFiles }) {
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    // No chunk has side effects, so an import for their sake only costs load time and bundler warnings.
    const lean = text.replace(/^import "\.\/[^"]+";\n/gm, '');
    // Without the mark, a bundler keeps a library's tables after it has dropped the code that uses them.
    writeFileSync(path, lean.replace(/= (new Uint\d+Array\(\[)/g, '= /* @__PURE__ */ $1'));
  }
}

const { dependencies, peerDependencies } = readManifest('.');
const shared = {
  entryPoints: process.argv.slice(2),
  outbase: 'src',
  bundle: true,
  platform: 'neutral',
  target: 'es2022',
  // Folds constants, which a user's bundler cannot do across a file this size. Names stay readable.
  minifySyntax: true,
  write: false,
};
const modules = await build({
  ...shared,
  outdir: 'dist',
  format: 'esm',
  splitting: true,
  // A library among the devDependencies is built in, so that users get only the part that we call.
  external: ['node:*', ...Object.keys({ ...dependencies, ...peerDependencies })],
  metafile: true,
  mainFields: ['module', 'main'],
});
const needed = Object.keys({ ...dependencies, ...peerDependencies });
/** The ES files one by one, so that entry points share their code and its state in CommonJS too. */
const sameFiles = {
  entryPoints: modules.outputFiles.map(({ path }) => path),
  outbase: 'dist',
  bundle: false,
};
const withInlined = { mainFields: ['module', 'main'], external: ['node:*', ...needed.filter(isRequirable)] };

rmSync('dist', { recursive: true, force: true });
write(modules);
const commonJs = await build({
  ...shared,
  outdir: 'dist/cjs',
  format: 'cjs',
  ...(needed.every(isRequirable) ? sameFiles : withInlined),
  // Jest runs `import()` only behind a flag.
  supported: { 'dynamic-import': false },
  logOverride: { 'empty-import-meta': 'silent' },
  metafile: true,
});
write(commonJs);
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
const notices = licenceNotices({ inputs: { ...modules.metafile.inputs, ...commonJs.metafile.inputs } });
if (notices) writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices);

process.exitCode = spawnSync('tsc', { stdio: 'inherit', shell: true }).status ?? 1;
// TypeScript takes declarations for CommonJS or ES modules by the package.json above them. Only one set is
// real, because a class with private members that is declared twice is two types, and a program may mix them.
if (existsSync('dist/types')) {
  renameSync('dist/types', 'dist/cjs/types');
  for (const entryPoint of shared.entryPoints) {
    const name = entryPoint.replace(/^src\/|\.ts$/g, '');
    const path = `dist/types/${name}.d.ts`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `export * from '${posix.relative(dirname(path), `dist/cjs/types/${name}.js`)}';\n`);
  }
}
