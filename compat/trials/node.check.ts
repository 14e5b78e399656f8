import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeEach, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { portableSuite } from '../../test/runtimes/portable-suite.js';
import { scratch } from '../../test/support/scratch.js';
import { absent } from '../../test/support/tools.js';
import { expectWorkingCommand } from '../support/command.js';
import { browserEntryPoints, entryPoints } from '../support/packages.js';
import { folderWith, launch, OLDEST_NODE, PROJECT } from '../support/project.js';
import { tasksAs } from '../support/tasks.js';

const NEWEST = join(ROOT, '.runtimes/node_modules/.bin/node');

async function exportedNames(node: string): Promise<Record<string, Record<string, string[]>>> {
  const { stdout, stderr } = await launch(node, ['exported-names.cjs']);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe.for([
  { name: 'Node 20.0.0', node: OLDEST_NODE },
  { name: 'this Node', node: process.execPath },
  { name: 'the newest Node', node: NEWEST },
])('$name', ({ name, node }) => {
  beforeEach((context) => void (existsSync(node) || absent(context, name)));

  test('require() gives the same names as import, and prints no warning', async () => {
    const { required, imported } = await exportedNames(node);
    expect(required).toEqual(imported);
    for (const entryPoint of entryPoints) expect(required[entryPoint], entryPoint).not.toEqual([]);
  });

  test('a program mixes the objects of the CommonJS and the ES copy', async () => {
    const { stdout } = await launch(node, ['--test-reporter=tap', 'both-copies.mjs', scratch()]);
    expect(stdout).toContain('# pass 12\n');
  });
});

// It cannot require() an ES module, and lacks much that later releases of Node 20 gained.
describe('CommonJS on Node 20.0.0', () => {
  beforeEach((context) => void (existsSync(OLDEST_NODE) || absent(context, 'Node 20.0.0')));

  const cwd = folderWith({
    'tasks.cjs': tasksAs('cjs'),
    'main.cjs': `require('node:stream/consumers').text(process.stdin)
      .then(require('./tasks.cjs').answer)
      .then((answer) => process.stdout.write(answer));`,
  });
  const ask = async (input: string) => (await launch(OLDEST_NODE, ['main.cjs'], { cwd, input })).stdout;
  portableSuite(ask, { 'web deflate': /deflate-raw/ });

  test('the command works', async () => {
    const command = join(PROJECT, 'node_modules/.bin/zipwright');
    await expectWorkingCommand((...args) => launch(OLDEST_NODE, [command, ...args]));
  });
});

test('a package exports the same names on Node as in a browser, since both share its types', async () => {
  const { imported } = await exportedNames(process.execPath);
  // `zipwright` has types for each, and its own test of the difference.
  for (const entryPoint of browserEntryPoints.filter((name) => name !== 'zipwright')) {
    const { metafile } = await build({
      absWorkingDir: PROJECT,
      entryPoints: [entryPoint],
      platform: 'browser',
      format: 'esm',
      bundle: true,
      metafile: true,
      write: false,
    });
    expect(Object.values(metafile.outputs)[0].exports.sort(), entryPoint).toEqual(imported[entryPoint]);
  }
});
