import { rmSync, symlinkSync, utimesSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

beforeEach((context) => needTools(context, 'zip', 'unzip'));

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

test('what lay behind a link that leads nowhere now is neither replaced nor deleted', () => {
  const desk = new Desk({ 'disk/sub/precious': '1', 't/other': '2' });
  symlinkSync('../disk', desk.path('t/l'));
  desk.ok('create a.zip t --follow-symlinks -x other');
  desk.ok('create b.zip t/other t/l/sub');
  rmSync(desk.path('disk'), { recursive: true });
  expect(desk.run('create -f a.zip t --follow-symlinks -x other').status).toBe(1);
  expect(desk.run('update --delete --keep-going b.zip t t/l/sub').status).toBe(1);
  for (const name of ['a.zip', 'b.zip']) expect(desk.names(name)).toContain('t/l/sub/precious');
});
