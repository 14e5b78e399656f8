import { beforeEach, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { Desk, visible } from '../support/command.js';

beforeEach((context) => needTools(context, 'python3', 'zip'));

/** Several commands on one terminal. */
function all(...lines: string[]): string {
  return lines.map((line) => `(zipwright ${line})`).join('; ');
}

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
