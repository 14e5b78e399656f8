import { existsSync, lstatSync, mkdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

beforeEach((context) => needTools(context, 'zip'));

test('a leading slash or drive is dropped with a warning, and ".." is still refused', () => {
  const desk = new Desk();
  desk.rawZip('a.zip', [
    ['/etc/a', ''],
    ['C:/b', ''],
  ]);
  const warned = { status: 0, err: expect.stringContaining('warning') };
  expect(desk.run('extract a.zip -d out')).toMatchObject(warned);
  expect(desk.files('out')).toEqual(['b', 'etc', 'etc/a']);
  expect(desk.run('test a.zip')).toMatchObject(warned);
  expect(desk.run('test a.zip').err).not.toContain('not extracted');
  desk.rawZip('up.zip', [['/../a', '']]);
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
  desk.rawZip('a.zip', [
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
