import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { BUCKET, startStore } from '../packages/storage-s3/test/support/store.js';
import { scratch } from './support/scratch.js';
import { run } from './support/tools.js';

const root = join(import.meta.dirname, '..');
const read = (path) => readFileSync(join(root, path), 'utf8');
const list = (folder, options) => readdirSync(join(root, folder), options);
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
    page,
    name: `${page} #${index + 1}`,
    code,
  })),
);

/** What a reader of the page has installed: the package that it belongs to, or else `zipwright`, and what it says to. */
function installedFor(page) {
  const own = page.startsWith('packages/')
    ? JSON.parse(read(join(dirname(page), 'package.json'))).name
    : 'zipwright';
  const told = [...read(page).matchAll(/npm install ([^`\n]+)/g)].flatMap(([, names]) => names.split(' '));
  return new Set([own, ...told.filter((name) => !name.startsWith('-'))]);
}

/** As under pnpm, the project reaches these packages, and not those that they depend on. */
function install(folder, names) {
  for (const name of names) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), link);
  }
  return folder;
}

function runExample(page, code) {
  const cwd = join(install(scratch(), installedFor(page)), 'work');
  mkdirSync(cwd);
  writeFileSync(join(cwd, '../example.mjs'), transformSync(code, { loader: 'ts', target: 'node20' }).code);
  return promisify(execFile)(process.execPath, ['../example.mjs'], { cwd });
}

test.for(examples)('$name runs', async ({ page, code }) => {
  expect((await runExample(page, code)).stderr).toBe('');
});

test('a guide cannot reach a package that it does not say to install', async () => {
  await expect(runExample('docs/files.md', "import '@zipwright/core';")).rejects.toThrow(
    'ERR_MODULE_NOT_FOUND',
  );
});

const exampleWith = (name) => examples.find(({ code }) => code.includes(`function ${name}(`));

/** A use of each function that a recipe exports, and what that prints. */
const RECIPE_USES = {
  fillTemplate: [
    `const template = await zip.zipBytes({ 'word/document.xml': '<w:t>{name}</w:t>' });
    console.log(await (await zip.openZip(await fillTemplate(template, '$& <Co>'))).text('word/document.xml'));`,
    '<w:t>$&#38; &#60;Co&#62;</w:t>',
  ],
  packLambda: [
    `await zip.unzipFile(await zip.zipBytes({ bootstrap: '', 'a.js': '', 'a.js.map': '' }), 'dist');
    await packLambda();
    for (const { name, mode, mtime } of (await zip.openZip('build/lambda.zip')).entries())
      console.log(name, mode.toString(8), mtime.getUTCFullYear());`,
    'a.js 644 1980\nbootstrap 755 1980',
  ],
  installRelease: [
    `const bytes = await zip.zipBytes({ 'tool-1.0/run': '' });
    const server = (await import('node:http')).createServer((request, response) =>
      response.writeHead(request.headers.authorization === 'Bearer t' ? 200 : 401).end(bytes));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    for (let run = 0; run < 2; run++) await installRelease('http://127.0.0.1:' + server.address().port, 't');
    server.close().closeAllConnections();
    console.log(fs.readdirSync('vendor/tool').join());`,
    'run',
  ],
  acceptUpload: [
    `const many = await zip.zipBytes(Array.from({ length: 1001 }, (_, at) => [at + '.txt', '']));
    for (const body of [await zip.zipBytes({ a: '' }), many, 'This is no archive'])
      console.log((await acceptUpload(new Request('http://127.0.0.1/', { method: 'POST', body }))).status);
    console.log(fs.readdirSync('uploads').length);`,
    '201\n413\n400\n1',
  ],
};

test.for(Object.entries(RECIPE_USES))('the recipe %s does its job', async ([name, [use, printed]]) => {
  const { page, code } = exampleWith(name);
  const imports = "import * as fs from 'node:fs'; import * as zip from 'zipwright';";
  expect((await runExample(page, `${imports}\n${code}\n${use}`)).stdout.trim()).toBe(printed);
});

test('the examples for S3 zip a prefix, and unzip into one', async () => {
  const { store, client } = await startStore();
  const load = async (name) => {
    const { page, code } = exampleWith(name);
    const path = join(install(scratch(), installedFor(page)), 'example.mjs');
    writeFileSync(path, transformSync(code, { loader: 'ts', target: 'node20' }).code);
    return (await import(path))[name];
  };
  store.put('photos/a.jpg', 'A'.repeat(500));
  await (await load('archivePhotos'))(client, BUCKET);
  store.put('site.zip', store.objects.get('photos.zip').body);
  await (await load('publish'))(client, BUCKET);
  const textOf = (name) => `${store.objects.get(`site/${name}`).body}`;
  expect(['a.jpg', 'NOTE.txt'].map(textOf)).toEqual(['A'.repeat(500), 'Checked']);
});

test('every example passes strict TypeScript', () => {
  const cwd = install(scratch(), ['@types/node']);
  const files = examples.map(({ page, name, code }) => {
    const folder = name.replace(/\W+/g, '-');
    writeFileSync(join(install(join(cwd, folder), installedFor(page)), 'example.mts'), code);
    return join(folder, 'example.mts');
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

test('the reference shows signatures, and tells a type from a value', () => {
  const page = read('docs/api/zipwright.md');
  expect(page).not.toMatch(/typeof|onDisk\./);
  expect(page).toContain('function zipFolder(folder: ');
  expect(page).not.toMatch(/The forms? of/);
  expect(page).toMatch(/^\/\/ Starts an archive in memory.*\nfunction createZip/m);
  expect(read('docs/api/storage-fs.md')).toMatch(/### ZipFolderOptions[^#]+\(core\.md#/);
  expect(page).toMatch(/^\| `@zipwright\/core` \|[^|]*`ZipError`[^|]*\|[^|]*`ZipReader`/m);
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
    .flatMap((folder) => list(`${folder}/test`, { recursive: true }).map((file) => `${folder}/test/${file}`))
    .filter((path) => /\.(test|check)\.ts$/.test(path))
    .map(read)
    .join();
  expect(codes.length).toBeGreaterThan(5);
  expect(codes.filter((code) => !read('docs/errors.md').includes(`\`${code}\``))).toEqual([]);
  expect(codes.filter((code) => !new RegExp(`['\`]${code}[' ]`).test(tests))).toEqual([]);
});
