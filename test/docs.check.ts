import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { scratch } from './support/scratch.js';
import { run } from './support/tools.js';

const root = join(import.meta.dirname, '..');
const read = (path) => readFileSync(join(root, path), 'utf8');
const list = (folder) => readdirSync(join(root, folder));
const packages = list('packages').map((name) => `packages/${name}`);
const markdownIn = (folder) =>
  list(folder).flatMap((name) => (name.endsWith('.md') ? `${folder}/${name}` : []));
const pages = [
  ...['README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'bench/README.md', 'examples/README.md'],
  ...markdownIn('docs'),
  ...markdownIn('docs/api'),
  ...packages.map((folder) => `${folder}/README.md`),
];
const examples = pages.flatMap((page) =>
  [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => ({
    name: `${page} #${index + 1}`,
    code,
  })),
);

/** An empty project in which the packages are installed. */
function project() {
  const folder = scratch();
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

test.for(examples)('$name runs', async ({ code }) => {
  const cwd = join(project(), 'work');
  mkdirSync(cwd);
  writeFileSync(join(cwd, '../example.mjs'), transformSync(code, { loader: 'ts', target: 'node20' }).code);
  const { stderr } = await promisify(execFile)(process.execPath, ['../example.mjs'], { cwd });
  expect(stderr).toBe('');
});

test('every example passes strict TypeScript', () => {
  const cwd = project();
  const files = examples.map(({ name, code }) => {
    const file = `${name.replace(/\W+/g, '-')}.mts`;
    writeFileSync(join(cwd, file), code);
    return file;
  });
  const flags = [
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'esnext',
    '--types',
    'node',
  ];
  expect(
    run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), ...flags, ...files], {
      cwd,
    }).toString(),
  ).toBe('');
});

const proseOf = (page) => read(page).replace(/^```.*?^```/gms, '');
const linksOf = (page) =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g),
  ].map(([, target, anchor]) => ({
    page,
    path: target ? join(dirname(page), target) : page,
    anchor,
  }));
/** As GitHub makes them of the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every relative link leads to a file, and to a heading in it', () => {
  const links = pages.flatMap(linksOf);
  const isBroken = ({ path, anchor }) =>
    !existsSync(join(root, path)) || (anchor && !anchorsOf(path).includes(anchor));
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(10);
  expect(links.filter(isBroken)).toEqual([]);
});

test("no link leaves a package's README, which is published without the rest", () => {
  const leaving = packages.flatMap((folder) =>
    linksOf(`${folder}/README.md`).filter(({ path }) => !path.startsWith(join(folder, '/'))),
  );
  expect(leaving).toEqual([]);
});

test('the README leads to every page of the manual', () => {
  const linked = linksOf('README.md').map(({ path }) => path);
  expect(markdownIn('docs').filter((page) => !linked.includes(join(page)))).toEqual([]);
});

test.for(['errors', 'warnings'])('every code in %s.ts is documented, and expected by a test', (name) => {
  const codes = [...read(`packages/core/src/${name}.ts`).matchAll(/^ {2}\| '(\w+)'/gm)].map(
    ([, code]) => code,
  );
  const tests = packages
    .flatMap((folder) => list(`${folder}/test`).map((file) => `${folder}/test/${file}`))
    .filter((path) => /\.(test|check)\.ts$/.test(path))
    .map(read)
    .join();
  expect(codes.length).toBeGreaterThan(5);
  expect(codes.filter((code) => !read('docs/errors.md').includes(`\`${code}\``))).toEqual([]);
  expect(codes.filter((code) => !new RegExp(`['\`]${code}[' ]`).test(tests))).toEqual([]);
});
