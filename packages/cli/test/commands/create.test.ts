import { spawnSync } from 'node:child_process';
import { chmodSync, closeSync, openSync, readlinkSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { noise, prose } from '../../../../test/support/data.js';
import { COMMAND, Desk } from '../support/command.js';

const TREE = { 't/a.txt': prose(5000), 't/sub/b.log': 'b', 't/sub/é.txt': 'e', 't.txt': 't' };

test('other tools accept a new archive, and it extracts to the same tree', () => {
  const desk = new Desk(TREE);
  chmodSync(desk.path('t/a.txt'), 0o755);
  symlinkSync('a.txt', desk.path('t/link'));
  expect(desk.ok(['create', 'a.zip', 't', '--comment', '-very- new']).out).toBe('');
  desk.crossCheck('unzip', '-t a.zip');
  desk.crossCheck('7zz', 't a.zip');
  desk.crossCheck('python3', '-m zipfile -t a.zip');
  desk.crossCheck('bsdtar', '-xOf a.zip t/sub/b.log', 'b');
  desk.crossCheck('unzip', '-qz a.zip', '-very- new\n');
  desk.ok('extract a.zip -d copy');
  expect(desk.files('copy/t')).toEqual(desk.files('t'));
  expect(desk.read('copy/t/a.txt')).toEqual(desk.read('t/a.txt'));
  expect(statSync(desk.path('copy/t/a.txt')).mode & 0o100).toBe(0o100);
  expect(readlinkSync(desk.path('copy/t/link'))).toBe('a.txt');
});

test('an archive is replaced only with --force, and a failure leaves it alone', () => {
  const desk = new Desk({ ...TREE, 'a.zip': 'old' });
  expect(desk.fails(1, 'create a.zip t')).toContain('--force');
  expect(desk.fails(1, 'create a.zip t absent --force')).toContain('absent');
  expect(desk.fails(1, 'create a.zip t --include *.png --force')).toContain('--include');
  expect(`${desk.read('a.zip')}`).toBe('old');
  desk.ok('create a.zip -C t . --include *.txt --exclude é* --force');
  expect(desk.names('a.zip')).toEqual(['a.txt']);
});

test('overlapping paths add each file once, but two files cannot share a name', () => {
  const desk = new Desk({ ...TREE, 't/t.txt': 'other' });
  const { err } = desk.run('create a.zip t/sub/b.log t ./t/sub/ t --verbose');
  expect(desk.names('a.zip')).toEqual(['t/sub/b.log', 't/', 't/a.txt', 't/sub/', 't/sub/é.txt', 't/t.txt']);
  expect(err.trimEnd().split('\n').sort()).toEqual(desk.names('a.zip').sort());
  expect(desk.fails(1, 'add a.zip -C t t.txt ../t.txt')).toContain('t.txt');
});

test('--reproducible ignores the order of arguments, times and the zone', () => {
  const desk = new Desk(TREE);
  desk.ok('create 1.zip t.txt t/sub t --reproducible');
  utimesSync(desk.path('t.txt'), 1e9, 1e9);
  desk.ok('create 2.zip . --exclude *.zip --reproducible', { env: { TZ: 'Asia/Tokyo' } });
  expect(desk.read('2.zip')).toEqual(desk.read('1.zip'));
});

test('- writes to standard output, and never adds the file that this goes to', () => {
  const desk = new Desk(TREE);
  const input = desk.ok('create - t t.txt').bytes;
  expect(desk.ok('cat - t.txt', { input }).out).toBe('t');
  desk.crossCheck('bsdtar', '-xOf - t.txt', 't', input);
  const output = openSync(desk.path('t/out.zip'), 'w');
  spawnSync(process.execPath, [COMMAND, 'create', '-', 't'], { cwd: desk.folder, stdio: [0, output, 2] });
  closeSync(output);
  expect(desk.names('t/out.zip')).toEqual(['t/', 't/a.txt', 't/sub/', 't/sub/b.log', 't/sub/é.txt']);
});

test.for(['store', 'bzip2', 'zstd', 'lzma', 'xz'])('--method %s', (method) => {
  const desk = new Desk(TREE);
  desk.ok(`create a.zip t/a.txt --method ${method} --level 9`);
  desk.crossCheck('bsdtar', '-xOf a.zip', `${desk.read('t/a.txt')}`);
  if (method !== 'zstd') desk.crossCheck('7zz', 't a.zip');
  expect(desk.json('test a.zip')).toMatchObject([{ method, ok: true }]);
});

test.for([
  ['zip', ['a.z01', 'a.z02', 'a.zip'], 'a.zip'],
  ['binary', ['a.zip.001', 'a.zip.002', 'a.zip.003'], 'a.zip.001'],
] as const)('--split in %s style', ([style, volumes, first]) => {
  const desk = new Desk({ n: noise(150_000) });
  desk.ok(`create a.zip n --split 64k --split-style ${style}`);
  expect(desk.files()).toEqual([...volumes, 'n']);
  expect(desk.read(volumes[0]).length).toBe(65536);
  desk.crossCheck('7zz', `t ${first}`);
  expect(desk.json('info a.zip').volumes).toBe(3);
  desk.fails(1, 'create a.zip n');
  expect(desk.run('rename a.zip n m --in-place')).toMatchObject({
    status: 0,
    err: expect.stringMatching(/^(?!.*--always).*warning/),
  });
  expect(desk.json('test a.zip')).toMatchObject([{ name: 'm', ok: true }]);
  expect(desk.files()).toEqual([...volumes, 'n']);
  desk.crossCheck('7zz', `t ${first}`);
});

test('--prefix and --align', () => {
  const desk = new Desk({ stub: '#!/bin/sh\nexit\n', data: 'aligned' });
  desk.ok('create a.zip data --prefix stub --align 4096');
  desk.crossCheck('unzip', '-t a.zip');
  expect(desk.read('a.zip').subarray(0, 15)).toEqual(desk.read('stub'));
  expect(desk.read('a.zip').indexOf('aligned')).toBe(4096);
  expect(desk.json('info a.zip').prefixSize).toBe(15);
});

test('--mode, --store and --align-stored hold for the files that match, in a folder that is made', () => {
  const desk = new Desk({ 'bin/a=b': prose(900), 'bin/key': prose(900), 'lib/x.jar': 'stored'.repeat(99) });
  const flags = '--mode bin/*=755 --mode key=0600 --store *.jar --mode *.jar=444 --align-stored 4096';
  desk.fails(1, 'create new/a.zip new');
  expect(desk.files()).not.toContain('new');
  desk.ok(`create new/a.zip bin lib --no-folder-entries ${flags}`);
  expect(desk.json('list new/a.zip')).toMatchObject([
    { name: 'bin/a=b', mode: 0o755, method: 'deflate' },
    { name: 'bin/key', mode: 0o600, method: 'deflate' },
    { name: 'lib/x.jar', mode: 0o444, method: 'store' },
  ]);
  expect(desk.read('new/a.zip').indexOf('stored')).toBe(4096);
  desk.crossCheck('7zz', 't new/a.zip');
  expect(desk.ok('update new/a.zip bin/a=b --mode a=b=700 --dry-run').out).toBe('replace bin/a=b\n');
});
