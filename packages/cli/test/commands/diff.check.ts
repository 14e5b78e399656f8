import { cpSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { Desk } from '../support/command.js';

const TREE = { 'd/same': prose(2000), 'd/changed': 'old', 'd/gone': 'gone', 'd/private': 'p' };

function changeTree(desk: Desk): void {
  desk.write('d/changed', 'newer');
  desk.write('d/new', 'new');
  rmSync(desk.path('d/gone'));
}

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
