import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';
import { compareDryRuns } from '../support/dry-runs.js';

test('a dry run lists the steps, refuses what the real run would, and writes nothing', () => {
  const desk = new Desk({ one: 'mine', four: '4' });
  desk.rawZip('a.zip', [
    ['one', '1'],
    ['d/two', '2'],
  ]);
  desk.rawZip('b.zip', [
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
  cpSync(join(import.meta.dirname, '../../../storage-fs/test/fixtures/interrupted-v1'), desk.folder, {
    recursive: true,
  });
  const before = desk.state();
  expect(desk.ok('repair notes.zip --dry-run').out).toBe('undo the interrupted edit of notes.zip\n');
  desk.ok('comment notes.zip Hi --dry-run');
  expect(desk.state()).toEqual(before);
});

test('a dry run ends as the real run does, and writes nothing', (context) => {
  needTools(context, 'python3');
  compareDryRuns(2, 100);
});
