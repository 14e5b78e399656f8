import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { COMMAND, Desk } from '../support/command.js';

test('a closed pipe ends the command quietly, but does not make test pass', async () => {
  const desk = new Desk({ big: noise(2 ** 21) });
  desk.rawZip('a.zip', [
    ...Array.from({ length: 5000 }, (_, index): [string, string] => [`${index}`, '']),
    ['z', 'last'],
  ]);
  desk.damage('a.zip', 'last');
  const cutShort = async (line: string): Promise<[number, string]> => {
    const child = desk.start(line);
    let err = '';
    child.stderr.on('data', (chunk) => (err += chunk));
    child.stdout.once('data', () => child.stdout.destroy());
    return [(await once(child, 'close'))[0], err];
  };
  const lines = ['list a.zip --json', 'create - big', 'test a.zip --json'];
  expect(await Promise.all(lines.map(cutShort))).toEqual([
    [0, ''],
    [0, ''],
    [1, expect.stringContaining('z: ')],
  ]);
});

test.runIf(existsSync('/dev/full'))('a full disk under standard output is an error', () => {
  const desk = new Desk({ f: 'f' });
  desk.ok('create a.zip f');
  const { status, stderr } = spawnSync(
    'sh',
    ['-c', '"$0" "$1" list a.zip > /dev/full', process.execPath, COMMAND],
    { cwd: desk.folder },
  );
  expect([status, `${stderr}`]).toEqual([1, expect.stringMatching(/^zipwright: .*standard output.*\n$/)]);
});
