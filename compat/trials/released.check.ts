// Programs that were written against a release must work unchanged in every later one.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { absent } from '../../test/support/tools.js';
import { folderWith, launch } from '../support/project.js';
import { compile, type Version, WITHOUT_DOM } from '../support/typescript.js';

const corpus = process.env.ZIPWRIGHT_CORPUS ?? join(ROOT, '../shared/corpus');
const folder = process.env.ZIPWRIGHT_RELEASED ?? (corpus === 'none' ? 'none' : join(corpus, '../released'));
const source = (name: string): string => readFileSync(resolve(ROOT, folder, name), 'utf8');

beforeEach((context) => {
  if (folder === 'none') context.skip('ZIPWRIGHT_RELEASED is none');
  if (!existsSync(resolve(ROOT, folder))) absent(context, 'the released programs (ZIPWRIGHT_RELEASED)');
});

async function expectToPass(program: string): Promise<void> {
  const cwd = folderWith({ 'program.mjs': program });
  const { stdout } = await launch(process.execPath, ['program.mjs'], { cwd });
  expect(stdout).toMatch(/^(ok .+\n)+$/);
}

test.for(['program.mjs', 'program-2.mjs'])('%s runs', (name) => expectToPass(source(name)));

test.for<[string, (names: string) => boolean]>([
  ['everything', () => true],
  ["only core's classes", (names) => names.includes('ZipReader')],
  ["all but core's classes", (names) => !names.includes('ZipReader')],
])('program.mjs runs when it takes %s from require()', async ([, isRequired]) => {
  const original = source('program.mjs');
  const changed = original.replace(/^import (\{.+\}) from ('@zipwright\/.+');$/gm, (line, names, from) =>
    isRequired(names) ? `const ${names.replaceAll(' as ', ': ')} = require(${from});` : line,
  );
  expect(changed).not.toBe(original);
  await expectToPass(
    `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); ${changed}`,
  );
});

const TYPED = ['typed.ts', 'typed-2.ts'].flatMap((name) =>
  (['5.7', 'newest'] as Version[]).map((version) => ({ name, version })),
);

test.for(TYPED)('$name compiles with TypeScript $version', async ({ name, version }) => {
  const files = { 'typed.mts': source(name), 'typed.cts': source(name) };
  const options = { ...WITHOUT_DOM, lib: ['es2022', 'dom'], noEmit: true };
  await compile(version, folderWith(files), Object.keys(files), options);
});
