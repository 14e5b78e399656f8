import { beforeEach, expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { Desk, visible } from './support/command.js';

beforeEach((context) => needTools(context, 'python3'));

/** Several commands on one terminal. */
function all(...lines: string[]): string {
  return lines.map((line) => `(zipwright ${line})`).join('; ');
}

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
