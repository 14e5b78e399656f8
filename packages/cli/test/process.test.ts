import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, truncateSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { noise, prose } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { COMMANDS } from '../src/arguments/commands.js';
import { COMMAND, Desk, outcomeOf } from './command.js';

test.for([
  'crate a.zip',
  'list',
  'list a.zip --jsn',
  'info a.zip extra',
  'create a.zip',
  'create a.zip f --level 10',
  'create a.zip f --method deflate64',
  'create a.zip f --split 1x',
  'create a.zip f --split-style zip',
  'create a.zip f --encoding base64',
  'create - f --split 64k',
  'extract a.zip --overwrite --skip-existing',
  'list - --password-file -',
  'remove - f',
])('wrong usage: %s', (line) => {
  const desk = new Desk({ f: '' });
  desk.fails(2, line);
  expect(desk.files()).toEqual(['f']);
});

test('the help names every command, and has examples', () => {
  const desk = new Desk();
  const { out } = desk.ok('--help');
  for (const { name, usage } of COMMANDS) expect(out).toContain(`${name} ${usage}`);
  expect(desk.ok('help merge').out).toMatch(/--split.*Examples:\n {2}zipwright merge/s);
  expect(desk.run('')).toMatchObject({ status: 2, err: out });
  expect(desk.ok('--version').out).toMatch(/^\d+\.\d+\.\d+/);
});

test.for(['absent', 'empty', 'text'])('the error for a file that is %s names it', (name) => {
  expect(new Desk({ empty: '', text: prose(100) }).fails(1, `list ${name}`)).toContain(name);
});

test('a closed pipe ends the command quietly, but does not make test pass', async (context) => {
  needTools(context, 'python3');
  const desk = new Desk({ big: noise(2 ** 21) });
  desk.pythonZip('a.zip', [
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

test.for(['SIGINT', 'SIGTERM'] as const)(
  '%s during create keeps the old archive and leaves nothing behind',
  async (signal) => {
    const desk = new Desk({ 'a.zip': 'old', huge: '' });
    truncateSync(desk.path('huge'), 2 ** 36);
    const child = desk.start('create a.zip huge --force');
    const outcome = outcomeOf(child);
    await vi
      .waitUntil(() => desk.files().length > 2, { timeout: 30_000, interval: 10 })
      .finally(() => child.kill(signal));
    expect(await outcome).toMatchObject({ signal, err: '' });
    expect([desk.files(), `${desk.read('a.zip')}`]).toEqual([['a.zip', 'huge'], 'old']);
  },
);

test('Ctrl-C while a pipe stalls leaves no half-written file', async () => {
  const desk = new Desk({ big: noise(2 ** 22), 'out/kept': '' });
  desk.ok('create a.zip big');
  const child = desk.start('extract - -d out');
  const outcome = outcomeOf(child);
  await new Promise((resolve) => child.stdin.write(desk.read('a.zip').subarray(0, 2 ** 21), resolve));
  await vi
    .waitUntil(() => desk.files('out').length > 1, { timeout: 30_000, interval: 10 })
    .finally(() => child.kill('SIGINT'));
  expect(await outcome).toMatchObject({ signal: 'SIGINT', err: '' });
  expect(desk.files('out')).toEqual(['kept']);
});
