// Live folders and odd archives.
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { needTools, run } from '../../../test/support/tools.js';
import { COMMAND, Desk } from './command.js';

beforeEach((context) => needTools(context, 'zip', 'unzip', 'python3'));

test.for(['create new.zip', 'add old.zip', 'update old.zip'])(
  '%s --keep-going leaves out what it cannot read',
  (start) => {
    const desk = new Desk({ 'd/good': '', 'd/unreadable': 'x', 'd/locked/key': '' });
    desk.pythonZip('old.zip', []);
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

test.for([
  ['dos', '40.000'],
  ['unix', '41.000'],
  ['ntfs', '41.500'],
])('--timestamps %s', ([kind, seconds]) => {
  const desk = new Desk({ a: '' });
  utimesSync(desk.path('a'), 1e9, 1e9 + 1.5);
  desk.ok(`create a.zip a --timestamps ${kind}`);
  expect(desk.json('list a.zip')[0].mtime).toBe(`2001-09-09T01:46:${seconds}Z`);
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

test("an EPUB's mimetype is first, stored and bare, whatever the flags and the edits", () => {
  const desk = new Desk({ 'book/mimetype': 'application/epub+zip', 'book/META-INF/container.xml': '<c/>' });
  for (const line of [
    'create a.epub -C book . -9 --align 4096 --timestamps ntfs --digest',
    'add a.epub -C book .',
    'add a.epub -C book . --in-place',
    'update a.epub -C book . --compare content',
    'rename a.epub META-INF A',
    'compact a.epub',
    'merge b.epub a.epub --reproducible',
  ]) {
    expect(desk.run(line).status, line).toBe(0);
    expect(desk.read(line.split(' ')[1]).toString('latin1', 30, 58), line).toBe(
      'mimetypeapplication/epub+zip',
    );
  }
});

test('a leading slash or drive is dropped with a warning, and ".." is still refused', () => {
  const desk = new Desk();
  desk.pythonZip('a.zip', [
    ['/etc/a', ''],
    ['C:/b', ''],
  ]);
  const warned = { status: 0, err: expect.stringContaining('warning') };
  expect(desk.run('extract a.zip -d out')).toMatchObject(warned);
  expect(desk.files('out')).toEqual(['b', 'etc', 'etc/a']);
  expect(desk.run('test a.zip')).toMatchObject(warned);
  expect(desk.run('test a.zip').err).not.toContain('not extracted');
  desk.pythonZip('up.zip', [['/../a', '']]);
  expect(desk.fails(1, 'extract up.zip -d out')).toMatch(/--keep-going/);
  expect(existsSync(desk.path('a'))).toBe(false);
});

test('each refusal of a symlink names the flag that gets past it', () => {
  const desk = new Desk({ 'd/file': 'content' });
  symlinkSync('/usr/bin/env', desk.path('d/link'));
  desk.tool('zip', '-ry a.zip d');
  expect(desk.fails(1, 'extract a.zip -d safe')).toContain('--symlinks any');
  for (const which of ['any', 'skip', 'text'])
    expect(desk.run(`extract a.zip -d ${which} --symlinks ${which}`).status).toBe(0);
  expect(readlinkSync(desk.path('any/d/link'))).toBe('/usr/bin/env');
  expect(desk.files('skip/d')).toEqual(['file']);
  expect([lstatSync(desk.path('text/d/link')).isFile(), `${desk.read('text/d/link')}`]).toEqual([
    true,
    '/usr/bin/env',
  ]);

  for (const folder of ['out', 'elsewhere']) mkdirSync(desk.path(folder));
  symlinkSync('../elsewhere', desk.path('out/d'));
  expect(desk.fails(1, 'extract a.zip d/file -d out')).toContain('--follow-existing-symlinks');
  desk.ok('extract a.zip d/file -d out --follow-existing-symlinks');
  expect(desk.files('elsewhere')).toEqual(['file']);
});

test('one huge declared size costs --keep-going that entry alone', () => {
  const desk = new Desk();
  desk.pythonZip('a.zip', [
    ['huge', 'h'],
    ['small', 's'],
  ]);
  const bytes = desk.read('a.zip');
  bytes.writeUInt32LE(0xf0000000, bytes.indexOf('PK\x01\x02') + 24);
  desk.write('a.zip', bytes);
  for (const globs of ['', '*']) {
    expect(desk.run(`extract a.zip ${globs} --keep-going --max-size 1m -d out${globs.length}`).status).toBe(
      1,
    );
    expect(desk.files(`out${globs.length}`)).toEqual(['small']);
  }
});

test('a wrong descriptor, which does not stop extraction, is a warning unless --strict', () => {
  const desk = new Desk();
  desk.write('a.zip', run('zip', ['-', '-'], { input: 'content' }));
  const bytes = desk.read('a.zip');
  bytes[bytes.indexOf('PK\x07\x08') + 4] ^= 1;
  desk.write('a.zip', bytes);
  expect(desk.ok('cat a.zip -').out).toBe('content');
  expect(desk.run('test a.zip')).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
  desk.fails(1, 'test a.zip --strict');
});

test('test finds a name that occurs twice on a pipe as in a file', () => {
  const desk = new Desk();
  desk.pythonZip('a.zip', [
    ['a', '1'],
    ['a', '2'],
  ]);
  for (const flag of ['', '--strict', '--strict --headers-only', '--strict --skip-check duplicates']) {
    const [piped, named] = ['-', 'a.zip'].map((archive) =>
      desk.run(`test ${archive} ${flag}`, { input: desk.read('a.zip') }),
    );
    expect(piped).toEqual(named);
    expect(piped.err.includes('has this name')).toBe(!flag.includes('skip'));
  }
});

test('repair -o saves the entries even if the comment cannot be written', () => {
  const desk = new Desk();
  desk.pythonZip('a.zip', [['a', 'first']], `PK\x05\x06${'x'.repeat(30)}`);
  for (const line of ['repair a.zip -o b.zip', 'merge c.zip a.zip'])
    expect(desk.run(line)).toMatchObject({ status: 0, err: expect.stringContaining('comment') });
  expect(['b', 'c'].map((name) => desk.tool('unzip', `-p ${name}.zip`))).toEqual(['first', 'first']);
});
