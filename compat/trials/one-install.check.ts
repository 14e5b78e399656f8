// Each way to get the `zipwright` package. The repository's root is that package too, with all the others
// bundled into it, since npm takes the root when it installs from git.
import { copyFileSync, cpSync, existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { scratch } from '../../test/support/scratch.js';
import { run } from '../../test/support/tools.js';
import { expectWorkingCommand, npx } from '../support/command.js';
import { npm } from '../support/npm.js';
import { packages } from '../support/packages.js';
import { folderWith, launch, PROJECT, projectWith, tarball } from '../support/project.js';
import { compile, WITHOUT_DOM } from '../support/typescript.js';

const PROGRAM = join(PROJECT, 'types/one-import.ts');

async function expectToRun(script: string): Promise<void> {
  expect(await launch(process.execPath, [script, scratch()])).toEqual({
    stdout: 'deflate bzip2 zstd\nPASSWORD_REQUIRED\n1800 1800\n3\nb.txt\n',
    stderr: '',
  });
}

async function expectWorkingPackage(cwd: string): Promise<void> {
  const files = ['program.cts', 'program.mts'];
  for (const file of files) copyFileSync(PROGRAM, join(cwd, file));
  await compile('newest', cwd, files, WITHOUT_DOM);
  for (const script of ['program.cjs', 'program.mjs']) await expectToRun(join(cwd, script));
  await expectWorkingCommand(npx(cwd));
}

test("the packages' own tarballs give the import and the command", async () => {
  await expectWorkingPackage(folderWith({}));
});

test('installing it takes under 9 MB', async () => {
  const needed = new Set(['zipwright']);
  const named = (name) => packages.find(({ manifest }) => manifest.name === name);
  for (const name of needed) {
    for (const other of Object.keys(named(name).manifest.dependencies ?? {}))
      if (named(other)) needed.add(other);
  }
  const cwd = projectWith(...[...needed].map((name) => tarball(named(name).name)));
  const folder = join(cwd, 'node_modules');
  const files = readdirSync(folder, { recursive: true }).map((name) => lstatSync(join(folder, name)));
  const size = files.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0);
  console.log(`npm install zipwright: ${size} bytes`);
  expect(size).toBeLessThan(9e6);
  await expectWorkingCommand(npx(cwd));
});

test("the package's own command file runs the command", async () => {
  const { stdout } = await launch(process.execPath, [
    'node_modules/zipwright/bin/zipwright.cjs',
    '--version',
  ]);
  expect(stdout.trim()).toBe(packages.find(({ name }) => name === 'cli').manifest.version);
});

test('the root names the same files and dependencies as the package', () => {
  const root = JSON.parse(
    readFileSync(join(ROOT, 'package.json'), 'utf8').replaceAll('packages/zipwright/', ''),
  );
  const shape = ({ bin, main, types, exports, dependencies }) => [
    bin,
    main,
    types,
    exports,
    Object.keys(dependencies),
  ];
  expect(shape(root)).toEqual(shape(packages.find(({ name }) => name === 'zipwright').manifest));
});

// These two see the last commit, and not the working tree.

test('the git URL gives the import and the command', async () => {
  await expectWorkingPackage(projectWith(`git+${pathToFileURL(ROOT)}`));
});

test('a fresh clone gives the command, and packs to one tarball that needs no other', async () => {
  const clone = scratch();
  run('git', ['clone', ROOT, clone]);
  // The test before has built it from nothing, so here the build may come from the cache.
  const cache = join(ROOT, '.turbo/cache');
  if (existsSync(cache)) cpSync(cache, join(clone, '.turbo/cache'), { recursive: true });
  npm(clone, 'ci');
  await expectWorkingCommand(npx(clone));

  const packed = scratch();
  npm(clone, 'pack', '--pack-destination', packed);
  await expectWorkingPackage(projectWith('--offline', join(packed, readdirSync(packed)[0])));
});
