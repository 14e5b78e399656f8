import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { COMMAND, Desk } from '../support/command.js';

beforeEach((context) => needTools(context, 'unzip'));

test.for(['create new.zip', 'add old.zip', 'update old.zip'])(
  '%s --keep-going leaves out what it cannot read',
  (start) => {
    const desk = new Desk({ 'd/good': '', 'd/unreadable': 'x', 'd/locked/key': '' });
    desk.rawZip('old.zip', []);
    // Root reads anything, so another user runs a copy of the command.
    cpSync(dirname(COMMAND), desk.path('command'), { recursive: true });
    const modes = { '.': 0o777, 'old.zip': 0o666, 'd/unreadable': 0, 'd/locked': 0 };
    for (const [name, mode] of Object.entries(modes)) chmodSync(desk.path(name), mode);
    const attempt = (rest: string) =>
      spawnSync(process.execPath, ['command/zipwright.js', ...`${start} ${rest}`.split(' ')], {
        cwd: desk.folder,
        encoding: 'utf8',
        uid: process.getuid?.() || 65534,
      });
    const [refused, { status, stderr }] = [attempt('d'), attempt('d absent --keep-going')];
    chmodSync(desk.path('d/locked'), 0o755);
    expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('--keep-going')]);
    expect([status, [...new Set(stderr.match(/absent|locked|unreadable/g))].sort()]).toEqual([
      1,
      ['absent', 'locked', 'unreadable'],
    ]);
    expect(desk.names(start.split(' ')[1]).filter((name) => !name.endsWith('/'))).toEqual(['d/good']);
  },
);

test('with nothing readable, --keep-going keeps the old archive', () => {
  const desk = new Desk({ 'a.zip': 'old' });
  expect([desk.run('create a.zip absent --keep-going -f').status, `${desk.read('a.zip')}`]).toEqual([
    1,
    'old',
  ]);
});

test.for<[string, string[]]>([
  ['d d/e/b --no-recursion', ['d/', 'd/e/b']],
  ['d --no-folder-entries --no-dot-files', ['d/a.log', 'd/e/b', 'd/e/c.log']],
  ['d --no-folder-entries --gitignore', ['d/.gitignore', 'd/e/.gitignore', 'd/e/b', 'd/e/c.log']],
])('create %s', ([words, names]) => {
  const desk = new Desk({
    'd/.gitignore': '*.log',
    'd/a.log': '',
    'd/e/.gitignore': '!c.log',
    'd/e/b': '',
    'd/e/c.log': '',
  });
  desk.ok(`create a.zip ${words}`);
  expect(desk.names('a.zip')).toEqual(names);
});

test.runIf(process.platform === 'linux')(
  'odd names are escaped, skipped or refused, and /proc is read to its end',
  () => {
    const desk = new Desk({ 'd/a\\b': '', 'd/good': '' });
    writeFileSync(Buffer.concat([Buffer.from(desk.path('d/caf')), Buffer.of(0xe9)]), '');
    expect(desk.run('create 1.zip d d/a\\b --reproducible')).toMatchObject({
      status: 0,
      err: expect.stringContaining('warning'),
    });
    expect(desk.names('1.zip')).toEqual(['d/', 'd/a%5Cb', 'd/caf%E9', 'd/good']);
    expect(desk.run('create 2.zip d /proc/version --odd-names skip').status).toBe(0);
    expect(desk.names('2.zip')).toEqual(['d/', 'd/good', 'proc/version']);
    expect(desk.tool('unzip', '-p 2.zip proc/version')).toMatch(/^Linux.*\n$/);
    expect(desk.fails(1, 'create 3.zip d --odd-names error')).toContain('--odd-names store');
  },
);
