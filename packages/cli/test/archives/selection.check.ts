import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

const NAMES = ['[id].js', 'i.js', 'app/(admin)/key', 'app/admin/page', 'app/[x]/a.log', 'app/x/b', 'A.LOG'];

function sample(): Desk {
  const desk = new Desk(Object.fromEntries(NAMES.map((name) => [`tree/${name}`, `${name}\n`])));
  desk.rawZip(
    'a.zip',
    NAMES.map((name) => [name, `${name}\n`]),
  );
  return desk;
}

const lines = (text: string): string[] => text.split('\n').filter(Boolean).sort();
const steps = (text: string): string[] =>
  lines(text.replace(/^\w+ +/gm, '')).filter((name) => !name.endsWith('/'));
const names = (json: string): string[] =>
  JSON.parse(json)
    .map(({ name }: { name: string }) => name)
    .sort();

test('odd names: a literal beats a glob, the last duplicate can win, and an unsafe one is reported', () => {
  const desk = new Desk();
  desk.rawZip('a.zip', [
    ['[id]', ''],
    ['i', ''],
    ['./twice', 'old'],
    ['./twice', 'new'],
    ['../up', ''],
  ]);
  expect(JSON.parse(desk.ok('list a.zip [id] --json').out)).toHaveLength(1);
  expect(desk.run('extract a.zip twice -d out --overwrite --skip-check duplicates').status).toBe(0);
  expect(`${desk.read('out/twice')}`).toBe('new');
  const tested = ['', '--strict'].map((flag) => desk.run(`test a.zip --skip-check duplicates ${flag}`));
  expect(tested.map(({ status, err }) => [status, err.includes('../up')])).toEqual([
    [0, true],
    [1, true],
  ]);
  expect(desk.run('list a.zip --tree --max-depth 1').err).toContain('--max-depth');
});

test.for<[string, string[]]>([
  ['[id].js app/(admin)/** app/[w-x]/*', ['[id].js', 'app/(admin)/key', 'app/x/b']],
  ['** -x *.LOG APP/ADMIN --ignore-case', ['[id].js', 'app/(admin)/key', 'app/x/b', 'i.js']],
])('%s chooses the same entries everywhere', ([words, chosen]) => {
  const desk = sample();
  const input = desk.read('a.zip');
  expect({
    list: names(desk.ok(`list a.zip ${words} --json`).out),
    test: names(desk.ok(`test - ${words} --json`, { input }).out),
    cat: lines(desk.ok(`cat a.zip ${words}`).out),
    extract: steps(desk.ok(`extract - ${words} --dry-run`, { input }).out),
    remove: steps(desk.ok(`remove a.zip ${words} --dry-run`).out),
  }).toEqual({ list: chosen, test: chosen, cat: chosen, extract: chosen, remove: chosen });
});

test.for<[string, string[], string[]?]>([
  ['[id].js app/(admin)/** app/[x]', ['A.LOG', 'app/admin/page', 'app/x/b', 'i.js']],
  ['*.log ADMIN/ b/ /X --ignore-case', ['[id].js', 'app/(admin)/key', 'app/x/b', 'i.js'], ['b/', '/X']],
])('-x %s leaves out the same files and entries', ([words, kept, idle = []]) => {
  const desk = sample();
  desk.rawZip('empty.zip', []);
  const outcomes = [
    'create b.zip --dry-run -C tree .',
    'list a.zip --json',
    'merge b.zip a.zip --dry-run',
    'diff empty.zip a.zip',
  ].map((line) => desk.run(`${line} -x ${words}`));
  const [create, list, merge, diff] = outcomes;
  const warnings = idle.map((glob) => `zipwright: warning: Nothing matches --exclude ${glob}\n`).join('');
  expect(outcomes.map(({ status, err }) => [status, err])).toEqual(
    [0, 0, 0, 1].map((status) => [status, warnings]),
  );
  expect({
    create: steps(create.out),
    list: names(list.out),
    merge: steps(merge.out),
    diff: steps(diff.out),
  }).toEqual({ create: kept, list: kept, merge: kept, diff: kept });
});

test('a folder that is spelled like a glob is that folder, and a file is not the folder of its name', () => {
  const desk = sample();
  expect(names(desk.ok('list a.zip app/[x] --json').out)).toEqual(['app/[x]/a.log']);
  desk.rawZip('b.zip', [
    ['build', ''],
    ['build/out', ''],
  ]);
  expect(['build', 'build/'].map((name) => names(desk.ok(`list b.zip ${name} --json`).out))).toEqual([
    ['build'],
    ['build/out'],
  ]);
});

test('remove keeps what is excluded, with its folders', () => {
  const desk = new Desk({ 'd/e/kept': '', 'd/e/gone': '', 'd/f/gone': '' });
  desk.ok('create a.zip d');
  expect(desk.fails(1, 'remove a.zip d/e/kept -x kept')).toContain('--exclude');
  desk.ok('remove a.zip d -x kept');
  expect(desk.names('a.zip')).toEqual(['d/', 'd/e/', 'd/e/kept']);
});

test('--exclude takes a path as the shell completes it', () => {
  const desk = new Desk({ 'here/x': '', 'src/kept': '', 'src/one/key': '', 'src/two/key': '' });
  desk.ok(['create', 'a.zip', '-C', 'here', '../src', '-x', '../src/one/', desk.path('src/two')]);
  expect(desk.names('a.zip')).toEqual(['src/', 'src/kept']);
});
