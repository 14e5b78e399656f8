import { beforeEach, expect, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { COMMANDS } from '../../src/arguments/commands.js';
import { cut, widthOf, wrap } from '../../src/terminal/layout.js';
import { Desk, visible } from '../support/command.js';

beforeEach((context) => needTools(context, 'python3'));

/** Several commands on one terminal. */
function all(...lines: string[]): string {
  return lines.map((line) => `(zipwright ${line})`).join('; ');
}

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
