// update, diff, dry runs and overlays.
import { cpSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { prose } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { Desk } from './command.js';

beforeEach((context) => needTools(context, 'zip', 'unzip', 'python3'));

const TREE = { 'd/same': prose(2000), 'd/changed': 'old', 'd/gone': 'gone', 'd/private': 'p' };

function changeTree(desk: Desk): void {
  desk.write('d/changed', 'newer');
  desk.write('d/new', 'new');
  rmSync(desk.path('d/gone'));
}

test('update writes what is new or changed, keeps the rest as it is, and deletes only when told', () => {
  const desk = new Desk(TREE);
  desk.tool('zip', '-r0 a.zip d');
  changeTree(desk);
  rmSync(desk.path('d/private'));
  expect(desk.ok('update a.zip d --delete -x private --dry-run').out).toBe(
    'add d/new\nreplace d/changed\nremove d/gone\n',
  );
  desk.ok('update a.zip d');
  expect(desk.tool('unzip', '-p a.zip d/changed')).toBe('newer');
  expect(desk.names('a.zip')).toContain('d/gone');
  expect(desk.read('a.zip').includes(desk.read('d/same'))).toBe(true);
  desk.ok('update a.zip d --delete -x private');
  expect(desk.names('a.zip').sort()).toEqual(['d/', 'd/changed', 'd/new', 'd/private', 'd/same']);
  const before = desk.state();
  desk.ok('update a.zip d');
  desk.fails(1, 'update a.zip absent --delete');
  expect(desk.state()).toEqual(before);
});

test('update starts an archive, and under --reproducible goes by content', () => {
  const desk = new Desk(TREE);
  desk.ok('update a.zip d --reproducible');
  desk.write('d/changed', 'odd');
  utimesSync(desk.path('d/same'), 1e9, 1e9);
  expect(desk.ok('update a.zip d --reproducible --dry-run').out).toBe('replace d/changed\n');
});

test('diff goes by content, and its status tells equal from different from trouble', () => {
  const desk = new Desk(TREE);
  desk.ok('create d/a.zip -C d . --method bzip2 --password p');
  expect(desk.ok('diff d/a.zip d --password p').out).toBe('');
  cpSync(desk.path('d/a.zip'), desk.path('a.zip'));
  rmSync(desk.path('d/a.zip'));
  changeTree(desk);
  desk.ok('create b.zip -C d .');
  const out = 'changed changed\nremoved gone\nadded   new\n';
  expect(desk.run('diff a.zip d --password p')).toMatchObject({ status: 1, out, err: '' });
  const piped = desk.run('diff - a.zip --json --password p -x changed', { input: desk.read('b.zip') });
  expect([piped.status, JSON.parse(piped.out)]).toEqual([
    1,
    [
      { name: 'gone', kind: 'added' },
      { name: 'new', kind: 'removed' },
    ],
  ]);
  expect(desk.run('diff a.zip b.zip --password p -q')).toMatchObject({ status: 1, out: '' });
  expect(desk.fails(2, 'diff a.zip absent')).toContain('absent');
});

test('diff finds an archive equal to the folder that it was made from, or extracted to', () => {
  const desk = new Desk({ 'top/d/a': 'a', 'top/d/e/b': 'b', 'top/d/c.map': '' });
  desk.ok('create a.zip top/d -x *.map');
  desk.ok('diff a.zip top/d -x *.map');
  desk.ok('diff ./top/d/ a.zip -x top/d/c.map');
  expect(desk.run('diff a.zip top/d').out).toBe('added   top/d/c.map\n');
  rmSync(desk.path('top'), { recursive: true });
  desk.ok('extract a.zip -d top/d');
  desk.ok('diff a.zip top/d');
});

test('a dry run lists the steps, refuses what the real run would, and writes nothing', () => {
  const desk = new Desk({ one: 'mine', four: '4' });
  desk.pythonZip('a.zip', [
    ['one', '1'],
    ['d/two', '2'],
  ]);
  desk.pythonZip('b.zip', [
    ['one', '1'],
    ['three', '3'],
  ]);
  const before = desk.state();
  const steps = {
    'create new.zip one four --password p': 'add one\nadd four\n',
    'create - one': 'add one\n',
    'add a.zip one four --comment Hi': 'comment Hi\nreplace one\nadd four\n',
    'extract a.zip --overwrite': 'overwrite one\ncreate d/two\n',
    'extract a.zip one --skip-existing': 'skip one\n',
    'extract a.zip --flatten -d out': 'create out/one\ncreate out/two\n',
    'remove a.zip d --in-place': 'remove d/two\n',
    'remove a.zip d --overlay mods': 'remove d/two\n',
    'rename a.zip d e': 'rename d -> e\n',
    'comment a.zip Hi': 'comment Hi\n',
    'compact a.zip': 'compact a.zip, which has 0 B of dead space\n',
    'merge a.zip b.zip': 'replace one\nadd three\n',
    'repair a.zip -o saved.zip': 'add one\nadd d/two\n',
    'repair a.zip': '',
  };
  for (const [line, out] of Object.entries(steps)) expect(desk.ok(`${line} --dry-run`).out, line).toBe(out);
  for (const line of ['create a.zip one', 'extract a.zip', 'rename a.zip one d/two'])
    desk.fails(1, `${line} --dry-run`);
  expect(desk.state()).toEqual(before);
});

test('a dry run does not even undo an interrupted edit', () => {
  const desk = new Desk();
  cpSync(join(import.meta.dirname, '../../storage-fs/test/fixtures/interrupted-v1'), desk.folder, {
    recursive: true,
  });
  const before = desk.state();
  expect(desk.ok('repair notes.zip --dry-run').out).toBe('undo the interrupted edit of notes.zip\n');
  desk.ok('comment notes.zip Hi --dry-run');
  expect(desk.state()).toEqual(before);
});

test('--overlay takes the edits, and shows in all that reads', () => {
  const desk = new Desk({ four: 'fourth', 'mods/files/one': 'loose' });
  desk.pythonZip('a.zip', [
    ['one', 'first'],
    ['two', 'second'],
    ['three', 'third'],
  ]);
  const base = desk.read('a.zip');
  for (const line of ['add a.zip four', 'remove a.zip two', 'rename a.zip three 3', 'compact a.zip'])
    desk.ok(`${line} --overlay mods`);
  expect(desk.read('a.zip')).toEqual(base);
  expect(desk.ok('cat - one --overlay mods', { input: base }).out).toBe('loose');
  desk.ok('merge flat.zip a.zip --overlay mods');
  expect(desk.names('flat.zip').sort()).toEqual(['3', 'four', 'one']);
  desk.ok('extract a.zip --overlay mods -d out');
  desk.ok('diff flat.zip out');
  desk.ok('diff a.zip out --overlay mods');
  expect(desk.run('list a.zip --overlay typo').err).toContain('typo does not exist');
});
