import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

beforeEach((context) => needTools(context, 'python3'));

/** Several commands on one terminal. */
function all(...lines: string[]): string {
  return lines.map((line) => `(zipwright ${line})`).join('; ');
}

test.for([
  [['y\r', 'what\r', 'n\r', 'A\r'], 0, 'new old new new'],
  [['y\r', 'N\r'], 0, 'new old old old'],
  [['\x04'], 1, 'old old old old'],
  [['\x03'], -2, 'old old old old'],
] as const)('extract asks before it overwrites: %j', ([answers, status, contents]) => {
  const desk = new Desk({ a: 'old', b: 'old', c: 'old', d: 'old' });
  desk.rawZip(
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
  desk.rawZip('a.zip', [['a', 'new']]);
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
