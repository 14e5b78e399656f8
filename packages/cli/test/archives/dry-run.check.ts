import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, renameSync, symlinkSync, utimesSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { absent, needTools } from '../../../../test/support/tools.js';
import { COMMAND, Desk } from '../support/command.js';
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
  compareDryRuns(2, 40);
});

/** Runs a line dry and then for real, and gives the real run's words. */
function bothEndWith(status: number, desk: Desk, line: string, uid?: number): string {
  // Another user may not reach the original.
  const copy = scratch();
  cpSync(dirname(COMMAND), copy, { recursive: true });
  chmodSync(copy, 0o755);
  const run = (words: string) =>
    spawnSync(process.execPath, [join(copy, basename(COMMAND)), ...words.split(' ')], {
      cwd: desk.folder,
      uid,
      encoding: 'utf8',
    });
  const before = desk.state();
  const dry = run(`${line} --dry-run`);
  // toEqual takes seconds over large buffers.
  expect(isDeepStrictEqual(desk.state(), before), `${line} wrote in a dry run`).toBe(true);
  const real = run(line);
  expect([dry.status, real.status], `${line}\n${dry.stderr}${real.stderr}`).toEqual([status, status]);
  return real.stderr;
}

test.for(['add', 'update'])('a dry %s takes an archive that a crash has set aside', (command) => {
  const desk = new Desk({ one: '1', two: '2' });
  desk.ok('create a.zip one');
  const token = '00000000-1-1-1-x-1';
  renameSync(desk.path('a.zip'), desk.path(`.a.zip.zipwright-${token}.old`));
  desk.write(`.a.zip.zipwright-${token}.tmp`, 'half');
  desk.write(`.a.zip.zipwright-lock/${token}.draft`, '');
  utimesSync(desk.path(`.a.zip.zipwright-lock/${token}.draft`), 1, 1);
  bothEndWith(0, desk, `${command} a.zip two`);
  expect(desk.names('a.zip')).toEqual(['one', 'two']);
});

test("another user's file in a sticky folder is not replaced, but may be edited in place", (context) => {
  if (process.getuid?.() !== 0) absent(context, 'root');
  const desk = new Desk({ one: '1', 'set.z01': 'stale' });
  desk.write('large', noise(66_000));
  desk.ok('create a.zip one large');
  chmodSync(desk.folder, 0o1777);
  chmodSync(desk.path('a.zip'), 0o666);
  for (const line of [
    'comment a.zip Hi',
    'create -f a.zip one',
    'extract a.zip --overwrite',
    'create -f set.zip large --split 64k',
  ])
    expect(bothEndWith(1, desk, line, 65534)).toContain('EPERM');
  bothEndWith(0, desk, 'comment a.zip Hi --in-place', 65534);
});

test('a file under the name of any volume is foreseen, and named with a way out', () => {
  const desk = new Desk({ large: noise(140_000), 'a.zip.002': 'mine', 'b.z01': 'mine', 'c.z02': 'mine' });
  for (const line of ['a.zip --split-style binary', 'b.zip', 'c.zip'])
    expect(bothEndWith(1, desk, `create ${line} large --split 64k`)).toMatch(
      /exists already\nMove that file away/,
    );
  bothEndWith(0, desk, 'create b.zip large --split 64k --force');
});

test.for(['zip', 'binary'])('a dry edit of a %s set leaves its volumes alone', (style) => {
  const desk = new Desk({ large: noise(70_000), more: noise(70_000, 2) });
  desk.ok(`create a.zip large --split 64k --split-style ${style}`);
  for (const line of ['add a.zip more', 'comment a.zip Hi --in-place', 'remove a.zip large more'])
    bothEndWith(0, desk, line);
});

test("only the real run makes the archive's folder, and not for an input that is missing", () => {
  const desk = new Desk({ one: '1' });
  symlinkSync('far/away/a.zip', desk.path('link.zip'));
  const before = desk.files();
  // The folder behind a link may be on a disk that is not mounted.
  for (const line of [
    'link.zip one',
    'link.zip/a.zip one',
    'link.zip/below/a.zip one',
    'missing/a.zip missing',
    'one/below/a.zip one',
    `${'n'.repeat(300)}/a.zip one`,
  ])
    bothEndWith(1, desk, `create ${line}`);
  expect(desk.files()).toEqual(before);
  for (const line of ['create p/q/a.zip one', 'add r/a.zip one', 'create s/a.zip one --split 64k'])
    bothEndWith(0, desk, line);
});
