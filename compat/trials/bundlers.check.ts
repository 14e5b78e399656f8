// Programs for Node, bundled with default settings, and run where no node_modules is near.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { beforeEach, describe, expect, test } from 'vitest';
import webpack from 'webpack';
import { scratch } from '../../test/support/scratch.js';
import { absent, needTools } from '../../test/support/tools.js';
import { expectEveryFeature } from '../support/features.js';
import { launch, OLDEST_NODE, PROJECT, tool } from '../support/project.js';

/** Writes a bundle into a folder, and gives the warnings. */
type Bundler = (entry: string, folder: string) => Promise<unknown[]>;

function esbuildTo(format: 'cjs' | 'esm', name: string): Bundler {
  return async (entry, folder) => {
    const outfile = join(folder, name);
    return (await build({ entryPoints: [entry], outfile, format, platform: 'node', bundle: true })).warnings;
  };
}

const BUNDLERS: Record<string, Bundler> = {
  'esbuild, to CommonJS': esbuildTo('cjs', 'main.cjs'),
  'esbuild, to an ES module': esbuildTo('esm', 'main.mjs'),
  async webpack(entry, path) {
    const stats = await promisify(webpack)({ mode: 'production', target: 'node', entry, output: { path } });
    return [...stats.compilation.errors, ...stats.compilation.warnings];
  },
  async ncc(entry, folder) {
    const args = [tool('@vercel/ncc/dist/ncc/cli.js'), 'build', entry, '--out', folder, '--no-cache'];
    const { stdout, stderr } = await launch(process.execPath, args);
    return `${stdout}${stderr}`
      .split('\n')
      .filter((line) => !/^(ncc: (Version|Compiling)| *\d+kB|$)/.test(line));
  },
};

beforeEach((context) => {
  needTools(context, '7zz');
  if (!existsSync(OLDEST_NODE)) absent(context, 'Node 20.0.0');
});

describe.for(Object.keys(BUNDLERS))('%s', (name) => {
  async function bundle(program: string): Promise<string> {
    const folder = scratch();
    expect(await BUNDLERS[name](join(PROJECT, 'bundled', program), folder)).toEqual([]);
    const files = readdirSync(folder).filter((file) => !file.endsWith('.LICENSE.txt'));
    expect(files).toHaveLength(1);
    return join(folder, files[0]);
  }

  async function outputOf(node: string, ...args: string[]): Promise<string> {
    const { stdout, stderr } = await launch(node, args, { cwd: scratch() });
    expect(stderr).toBe('');
    return stdout;
  }

  test('makes one file with every feature, for this Node and for Node 20.0.0', async () => {
    const script = await bundle('server.mjs');
    for (const node of [process.execPath, OLDEST_NODE])
      await expectEveryFeature((folder) => outputOf(node, script, folder));
  });

  test('bundles a program that requires the package', async () => {
    expect(await outputOf(OLDEST_NODE, await bundle('requiring.cjs'))).toBe('600\n');
  });
});
