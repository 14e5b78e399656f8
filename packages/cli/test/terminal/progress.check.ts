import { beforeEach, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { progressLine } from '../../src/terminal/progress.js';
import { Desk, visible } from '../support/command.js';

beforeEach((context) => needTools(context, 'python3'));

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
