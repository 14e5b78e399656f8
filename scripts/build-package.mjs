// Builds the package in the current folder: declarations with tsc, JavaScript with esbuild.
// Each entry point becomes one file, because Node spends about half a millisecond on every module
// that it loads and the command's start-up time is mostly that.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const { metafile } = await build({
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
  metafile: true,
});

const current = new Set(Object.keys(metafile.outputs).map((path) => resolve(path)));
for (const name of readdirSync('dist')) {
  if (name.endsWith('.js') && !current.has(resolve('dist', name))) rmSync(resolve('dist', name));
}

process.exitCode = spawnSync('tsc', { stdio: 'inherit', shell: true }).status ?? 1;
