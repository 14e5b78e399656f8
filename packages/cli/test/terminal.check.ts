import { beforeEach, expect, test } from 'vitest';
import { noise, prose } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { COMMANDS } from '../src/arguments/commands.js';
import { cut, widthOf, wrap } from '../src/terminal/layout.js';
import { progressLine } from '../src/terminal/progress.js';
import { Desk, visible } from './command.js';

beforeEach((context) => needTools(context, 'python3', 'zip'));

/** Several commands on one terminal. */
function all(...lines: string[]): string {
  return lines.map((line) => `(zipwright ${line})`).join('; ');
}

test('a terminal gets a progress bar, which is erased, and no binary data', () => {
  const desk = new Desk({ n: noise(100_000) });
  const { screen } = desk.onTerminal('zipwright create a.zip n');
  expect(screen).toMatch(/%.*\/s.*left/);
  expect(visible(screen)).toEqual([expect.stringMatching(/^Wrote 1 entry/)]);
  expect(desk.onTerminal('zipwright extract a.zip -d out --quiet')).toEqual({ status: 0, screen: '' });
  const refused = ['create - n', 'cat a.zip n', 'list -'].map(
    (line) => `(NO_COLOR=1 zipwright ${line}); echo $?`,
  );
  expect(desk.onTerminal(refused.join('; ')).screen).toMatch(/^(zipwright: ([ -~]+\r\n){2}2\r\n){3}$/);
});

test('the progress line has rate and time left, and fits its terminal', () => {
  const progress = { entry: '長'.repeat(50), bytes: 2 ** 21, totalBytes: 2 ** 23 };
  expect(progressLine(progress, 32, 70)).toBe(
    '[#####---------------]  25%  2.0 MiB  64.0 KiB/s  1:36 left  長長長長',
  );
  expect(progressLine(progress, 32, 40)).toBe('[#----]  25%  2.0 MiB  1:36 left  長長');
});

test('each job closes with its entries, sizes, ratio and time', () => {
  const desk = new Desk({ 'd/a': noise(2048), b: noise(1024) });
  const lines = [
    'c a.zip d',
    'a a.zip b',
    't a.zip',
    'x a.zip -d out',
    'merge m.zip a.zip',
    'remove a.zip b',
  ];
  const closing = visible(desk.onTerminal(all(...lines, 'update a.zip d b', 'c - b -0 > p.zip')).screen);
  const piped = desk.read('p.zip').length;
  expect(closing.map((line) => line.replace(/ in \d+\.\d+ s$/, '|'))).toEqual([
    'Wrote 2 entries, 2.0 KiB (2.0 KiB compressed, 100%)|',
    'Added 1 entry, 1.0 KiB (1.0 KiB compressed, 100%)|',
    '3 entries OK: 3.0 KiB (3.0 KiB compressed, 100%)|',
    'Extracted 3 entries, 3.0 KiB (3.0 KiB compressed, 100%)|',
    'Wrote 3 entries, 3.0 KiB (3.0 KiB compressed, 100%)|',
    'Removed 1 entry, 1.0 KiB (1.0 KiB compressed, 100%)|',
    'Kept 2, removed 0 and wrote 1 entry, 1.0 KiB (1.0 KiB compressed, 100%)|',
    `Wrote 1 entry, 1.0 KiB (${(piped / 1024).toFixed(1)} KiB compressed, ${Math.round(piped / 10.24)}%)|`,
  ]);
});

test.for([
  [['y\r', 'what\r', 'n\r', 'A\r'], 0, 'new old new new'],
  [['y\r', 'N\r'], 0, 'new old old old'],
  [['\x04'], 1, 'old old old old'],
  [['\x03'], -2, 'old old old old'],
] as const)('extract asks before it overwrites: %j', ([answers, status, contents]) => {
  const desk = new Desk({ a: 'old', b: 'old', c: 'old', d: 'old' });
  desk.pythonZip(
    'a.zip',
    [...'abcd'].map((name) => [name, 'new']),
  );
  const outcome = desk.onTerminal('zipwright extract a.zip', ...answers);
  expect([outcome.status, outcome.screen.match(/Replace \w\?/g)?.length]).toEqual([status, answers.length]);
  expect([...'abcd'].map((name) => desk.read(name)).join(' ')).toBe(contents);
  expect(desk.files()).toEqual(['a', 'a.zip', 'b', 'c', 'd']);
});

test('the question comes with the archive on a pipe too, but never to a script', () => {
  const desk = new Desk({ a: 'old' });
  desk.pythonZip('a.zip', [['a', 'new']]);
  const scripts = desk.onTerminal(all('x a.zip < /dev/null', 'x a.zip > log', 'c a.zip a > log'), 'y\r');
  expect([scripts.screen.match(/--overwrite|--force|Replace/g), `${desk.read('a')}`]).toEqual([
    ['--overwrite', '--overwrite', '--force'],
    'old',
  ]);
  expect(desk.onTerminal('cat a.zip | zipwright extract -', 'y\r').status).toBe(0);
  expect(`${desk.read('a')}`).toBe('new');
});

test('create asks before it replaces an archive, and Enter means no', () => {
  const desk = new Desk({ a: 'a', 'a.zip': 'old' });
  expect([desk.onTerminal('zipwright create a.zip a', '\r').status, `${desk.read('a.zip')}`]).toEqual([
    1,
    'old',
  ]);
  expect([desk.onTerminal('zipwright create a.zip a', 'y\r').status, desk.names('a.zip')]).toEqual([
    0,
    ['a'],
  ]);
});

test('list shows readable sizes and ratios, in colour unless NO_COLOR is set', () => {
  const desk = new Desk({ 'd/noise': noise(3 * 2 ** 19), 'd/zeros': Buffer.alloc(2 ** 21) });
  desk.tool('zip', '-r a.zip d');
  const { screen } = desk.onTerminal(all('a.zip --sort size', 'list absent.zip'));
  expect(visible(screen).slice(0, 5)).toEqual([
    expect.stringMatching(/^Mode +Size +Ratio +Method +Modified +Name$/),
    expect.stringMatching(/ 2\.0 MiB +<1% +deflate .* d\/zeros$/),
    expect.stringMatching(/ 1\.5 MiB +100% .* d\/noise$/),
    expect.stringMatching(/^d\S+ +[\d-]+ [\d:]+ +d\/$/),
    '3 entries, 3.5 MiB (1.5 MiB compressed, 43%)',
  ]);
  expect(screen).toContain('\x1b[34md/\x1b[0m');
  expect(screen).toContain('\x1b[31mzipwright:\x1b[0m');
  const plain = desk.onTerminal(
    `export NO_COLOR=1; ${all('a.zip', 'a.zip --tree', 'list absent.zip', '--help')}`,
  );
  expect(plain.screen).not.toContain('\x1b');
  desk.onTerminal('zipwright list a.zip > table');
  expect(`${desk.read('table')}`).toBe(desk.ok('list a.zip', { env: { FORCE_COLOR: '1' } }).out);
  expect(`${desk.read('table')}`).toMatch(/^Mode +Size +Compressed.* 2097152 /s);
});

test('nothing is wider than 40 columns, and no name is cut short', () => {
  const name = `${'長い名前'.repeat(6)}-and-a-long-name.txt`;
  const desk = new Desk({ [`d/e/${name}`]: prose(50_000) });
  desk.columns = 40;
  const jobs = [
    'c a.zip d --comment "a comment that is longer than the line is wide"',
    'l a.zip',
    'l a.zip --tree',
  ];
  const others = [
    'info a.zip',
    't a.zip',
    'x a.zip -d out',
    'x a.zip out',
    'c a.zip d --encrypt',
    'c a.zip d',
    '-h',
  ];
  const helps = ['create', 'extract', 'merge'].map((command) => `${command} -h`);
  const lines = visible(desk.onTerminal(all(...jobs, ...others, ...helps), 'n\r').screen);
  expect(lines.filter((line) => widthOf(line) > 40)).toEqual([]);
  expect(lines.join('').replaceAll(' ', '').split(name)).toHaveLength(3);
  for (const { name } of COMMANDS) expect(lines.join('\n')).toContain(name);
});

test('widths count wide characters twice, and combining marks not at all', () => {
  expect(['abc', '長い', 'e\u0301', '😀', '…'].map(widthOf)).toEqual([3, 4, 1, 2, 1]);
  expect(cut('a長いe\u0301', 2)).toEqual(['a', '長', 'い', 'e\u0301']);
  expect(wrap('one two /a/long/path x', 7)).toEqual(['one two', '/a/long/path', 'x']);
});
