import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { run } from '../../test/support/tools.js';
import { ROOT, workspaces } from '../workspaces.mjs';
import { expectWorkingCommand, npm, projectWith } from './project.js';

const packages = workspaces();
const tool = (name: string): string => join(ROOT, 'node_modules/.bin', name);
let packed: string;

function tarball(name: string): string {
  const { version } = packages.find((item) => item.name === name).manifest;
  return join(packed, `zipwright-${name}-${version}.tgz`);
}

beforeAll(() => {
  packed = mkdtempSync(join(tmpdir(), 'zipwright-'));
  npm(ROOT, 'pack', '--workspace', 'packages', '--pack-destination', packed);
});
afterAll(() => rmSync(packed, { recursive: true }));

describe.for(packages)('$name', ({ name, folder, manifest }) => {
  test('holds its README, the licence, its build and nothing else', () => {
    const paths = `${run('tar', ['-tzf', tarball(name)])}`.trim().split('\n');
    const top = new Set(paths.map((path) => path.split('/')[1]));
    top.delete('CHANGELOG.md');
    expect([...top].sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
    expect(run('tar', ['-xzOf', tarball(name), 'package/LICENSE'])).toEqual(
      readFileSync(join(ROOT, 'LICENSE')),
    );
    expect(manifest.license).toBe('MIT');
  });

  test('passes publint and attw', () => {
    run(tool('publint'), ['run', tarball(name), '--strict']);
    run(tool('attw'), [tarball(name), '--profile', 'esm-only', '--no-definitely-typed']);
  });

  const { node, default: portable } = manifest.exports['.']?.default ?? {};
  if (node) {
    test('exports the same names on Node as elsewhere, since they share their types', async () => {
      const names = async (path: string) => Object.keys(await import(join(folder, path))).sort();
      expect(await names(node)).toEqual(await names(portable));
    });
  }
});

/** Compiles a file strictly, with the packages' declarations checked too. */
function compile(cwd: string, file: string, options: object): void {
  const strictly = { strict: true, skipLibCheck: false, target: 'es2022', module: 'nodenext' };
  const compilerOptions = { ...strictly, typeRoots: [join(ROOT, 'node_modules/@types')], ...options };
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [file] }));
  run(tool('tsc'), [], { cwd });
}

const WITH_DOM = { lib: ['es2022', 'dom'], types: [] };
const WITHOUT_DOM = { lib: ['es2022'], types: ['node'] };

test.for([
  ['with the DOM lib', WITH_DOM],
  ['without the DOM lib', WITHOUT_DOM],
] as const)('three packages alone compile and run a program %s', ([, options]) => {
  const cwd = projectWith(...['core', 'codec-deflate', 'storage-memory'].map(tarball));
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => name[0] !== '.')).toEqual([
    '@zipwright',
    'pako',
  ]);
  copyFileSync(join(import.meta.dirname, 'program.ts'), join(cwd, 'program.ts'));
  compile(cwd, 'program.ts', options);
  expect(`${run(process.execPath, ['program.js'], { cwd })}`).toBe('greeting.txt deflate 600\n');
});

test("every library's types compile, and those for browsers need none of Node's", () => {
  const libraries = packages.filter(({ manifest }) => !manifest.bin).map(({ name }) => name);
  const cwd = projectWith(...libraries.map(tarball));
  for (const options of [WITH_DOM, WITHOUT_DOM]) {
    const names = libraries.filter((name) => options === WITHOUT_DOM || name !== 'storage-fs');
    const imports = [...names, 'codec-deflate/web'].map((name) => `import '@zipwright/${name}';`);
    writeFileSync(join(cwd, 'all.ts'), imports.join('\n'));
    compile(cwd, 'all.ts', options);
  }
});

test('the command works from its tarball and those of its dependencies', () => {
  const { dependencies } = packages.find(({ name }) => name === 'cli').manifest;
  const needed = packages.filter(({ name, manifest }) => name === 'cli' || manifest.name in dependencies);
  expectWorkingCommand(projectWith(...needed.map(({ name }) => tarball(name))));
});
