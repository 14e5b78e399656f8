// Builds the package in the current folder: declarations with tsc, JavaScript with esbuild.
// Each entry point becomes one file, because Node spends about half a millisecond on every module
// that it loads and the command's start-up time is mostly that.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { build } from 'esbuild';

const { outputFiles } = await build({
  entryPoints: process.argv.slice(2),
  outdir: 'dist',
  outbase: 'src',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  packages: 'external',
  external: ['node:*'],
  // Folds constants, which a user's bundler cannot do across a file this size. Names stay readable.
  minifySyntax: true,
  write: false,
});

for (const { path, text } of outputFiles) {
  // No chunk has side effects, so an import for their sake only costs load time and bundler warnings.
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text.replace(/^import "\.\/[^"]+";\n/gm, ''));
}
for (const name of readdirSync('dist')) {
  const path = resolve('dist', name);
  if (name.endsWith('.js') && !outputFiles.some((output) => output.path === path)) rmSync(path);
}

process.exitCode = spawnSync('tsc', { stdio: 'inherit', shell: true }).status ?? 1;
