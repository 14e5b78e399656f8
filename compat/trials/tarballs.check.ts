import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { run } from '../../test/support/tools.js';
import { packages } from '../support/packages.js';
import { launch, PROJECT, projectWith, tarball } from '../support/project.js';
import { compile, WITH_DOM, WITHOUT_DOM } from '../support/typescript.js';

describe.for(packages)('$name', ({ name, manifest }) => {
  test('holds its README, the licence, its build and nothing else', () => {
    const paths = `${run('tar', ['-tzf', tarball(name)])}`.trim().split('\n');
    const top = new Set(paths.map((path) => path.split('/')[1]));
    top.delete('CHANGELOG.md');
    if (manifest.bin) top.delete('bin');
    // It leads resolvers that know no `exports` to core's second entry point.
    if (name === 'core') top.delete('plugin');
    expect([...top].sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
    expect(run('tar', ['-xzOf', tarball(name), 'package/LICENSE'])).toEqual(
      readFileSync(join(ROOT, 'LICENSE')),
    );
    expect(manifest.license).toBe('MIT');
  });

  test('passes publint and "Are the types wrong?"', async () => {
    const bytes = new Uint8Array(readFileSync(tarball(name)));
    const { messages } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' });
    expect(messages).toEqual([]);
    const analysis = await checkPackage(createPackageFromTarballData(bytes));
    // Only the command has no types.
    expect(analysis.types && analysis.problems).toEqual(manifest.exports['.'] ? [] : false);
  });
});

test('core, deflate and memory alone compile and run a program, with the DOM lib and without', async () => {
  const cwd = projectWith(...['core', 'codec-deflate', 'storage-memory', 'threads'].map(tarball));
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => name[0] !== '.')).toEqual(['@zipwright']);
  copyFileSync(join(PROJECT, 'types/few-packages.ts'), join(cwd, 'program.ts'));
  for (const options of [WITH_DOM, WITHOUT_DOM]) await compile('newest', cwd, ['program.ts'], options);
  const { stdout } = await launch(process.execPath, ['program.js'], { cwd });
  expect(stdout).toBe('greeting.txt deflate 600\n');
});
