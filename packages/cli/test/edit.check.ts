import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { Desk, outcomeOf } from './command.js';

beforeEach((context) => needTools(context, 'zip', 'unzip', '7zz', 'python3'));

function sample(): Desk {
  const desk = new Desk({ one: 'newer', four: 'fourth' });
  desk.pythonZip(
    'a.zip',
    [
      ['one', 'first'],
      ['d/two', 'second'],
      ['d/three', 'third'],
    ],
    'Note',
  );
  return desk;
}

test.for(['', '--always-in-place'])('add, rename, remove and comment %s', (flag) => {
  const desk = sample();
  desk.ok(`add a.zip one four --quiet ${flag}`);
  desk.ok(`rename a.zip d e --quiet ${flag}`);
  desk.ok(`remove a.zip */two --quiet ${flag}`);
  desk.ok(`comment a.zip Edited --quiet ${flag}`);
  expect(desk.names('a.zip')).toEqual(['one', 'e/three', 'four']);
  expect(desk.tool('unzip', '-p a.zip')).toBe('newerthirdfourth');
  expect(desk.ok('comment a.zip').out).toBe('Edited\n');
  expect(desk.json('info a.zip').deadSpace > 0).toBe(!!flag);
  desk.ok('compact a.zip');
  expect(desk.read('a.zip').includes('second')).toBe(false);
  desk.tool('7zz', 't a.zip');
});

test('--in-place rewrites when 7-Zip would list a removed entry, and says how to insist', () => {
  const desk = sample();
  desk.ok('remove a.zip d/two --in-place');
  expect(desk.read('a.zip').includes('second')).toBe(true);
  expect(desk.run('remove a.zip one --in-place')).toMatchObject({
    status: 0,
    err: expect.stringContaining('--always-in-place'),
  });
  expect(desk.tool('7zz', 'l -ba a.zip')).toMatch(/^.* d\/three\n$/);
});

test('a refused edit changes nothing', () => {
  const desk = sample();
  const before = desk.read('a.zip');
  expect(desk.fails(1, 'remove a.zip one absent')).toContain('absent');
  expect(desk.fails(1, 'rename a.zip one d/two')).toContain('--force');
  desk.fails(1, 'rename a.zip absent other');
  desk.fails(2, 'add a.zip four --split 64k');
  desk.fails(2, ['comment', 'a.zip', 'x'.repeat(70_000)]);
  desk.fails(1, 'comment absent.zip text');
  desk.fails(1, 'add one four');
  expect(desk.read('a.zip')).toEqual(before);
  expect(desk.files()).toEqual(['a.zip', 'four', 'one']);
});

test('add starts an archive, and an empty comment removes the old one', () => {
  const desk = sample();
  desk.ok('add new.zip one --comment Old');
  desk.ok(['comment', 'new.zip', '']);
  expect([desk.names('new.zip'), desk.ok('comment new.zip').out]).toEqual([['one'], '']);
});

test('merge makes a new archive or extends one, and the later entry wins', () => {
  const desk = sample();
  desk.tool('zip', 'b.zip one four');
  for (const line of ['merge new.zip a.zip b.zip', 'merge a.zip b.zip']) {
    const archive = line.split(' ')[1];
    expect(desk.run(line)).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
    expect(desk.tool('unzip', `-p ${archive}`)).toBe('newersecondthirdfourth');
    expect(desk.tool('unzip', `-z ${archive}`)).toContain('Note');
  }
});

test('merge joins and splits', () => {
  const desk = new Desk({ n: noise(200_000) });
  desk.tool('zip', '-s 64k set.zip n');
  desk.ok('merge joined.zip set.zip');
  desk.tool('unzip', '-t joined.zip');
  desk.ok('merge again.zip joined.zip --split 100k');
  expect(desk.files()).toContain('again.z01');
  desk.tool('7zz', 't again.zip');
});

test('merge encrypts, changes the password and decrypts', () => {
  const desk = sample();
  desk.ok('merge aes.zip a.zip --password one');
  expect(desk.tool('7zz', 'x -so -pone aes.zip d/two')).toBe('second');
  desk.ok('merge weak.zip aes.zip --source-password one --password two --encrypt zipcrypto');
  expect(desk.tool('unzip', '-P two -p weak.zip d/two')).toBe('second');
  desk.ok('merge plain.zip weak.zip --password two --decrypt');
  expect(desk.tool('unzip', '-p plain.zip')).toBe('firstsecondthird');
});

test('repair undoes an interrupted edit', () => {
  const desk = new Desk();
  cpSync(join(import.meta.dirname, '../../storage-fs/test/fixtures/interrupted-v1'), desk.folder, {
    recursive: true,
  });
  desk.ok('repair notes.zip');
  expect(desk.files()).toEqual(['notes.zip']);
  desk.tool('unzip', '-t notes.zip');
});

test('repair -o saves what is intact and names what is lost', () => {
  const desk = sample();
  const whole = desk.read('a.zip');
  desk.write('cut.zip', whole.subarray(0, whole.indexOf('PK\x01\x02')));
  expect(desk.fails(1, 'repair cut.zip')).toContain(' -o ');
  expect(desk.run('repair cut.zip -o all.zip')).toMatchObject({
    status: 0,
    err: expect.stringContaining('modes, symlinks'),
  });
  expect(desk.tool('unzip', '-p all.zip')).toBe('firstsecondthird');
  desk.damage('cut.zip', 'second');
  expect(desk.fails(1, 'repair cut.zip -o all.zip')).toContain('--force');
  expect(desk.fails(1, 'repair cut.zip -o some.zip')).toContain('d/two');
  expect(desk.tool('unzip', '-p some.zip')).toBe('firstthird');
  expect(desk.fails(1, 'repair one -o none.zip')).not.toContain('repair');
  expect(desk.files()).not.toContain('none.zip');
});

test('repair -o refuses a wrong password, and says what it could not check', () => {
  const desk = new Desk({ one: 'first' });
  desk.ok('create a.zip one --password right');
  expect(desk.run('repair a.zip -o b.zip --password typo')).toMatchObject({
    status: 1,
    err: expect.stringContaining('password'),
  });
  expect(desk.run('repair a.zip -o b.zip')).toMatchObject({
    status: 0,
    err: expect.stringContaining('1 entry could not'),
  });
});

test('one volume of a set is not called damaged', () => {
  const desk = new Desk({ big: noise(200_000) });
  desk.ok('create a.zip big --split 64k');
  for (const volume of ['a.z01', 'a.z02']) expect(desk.run(`test ${volume}`).err).toContain('as a.zip');
  rmSync(desk.path('a.z02'));
  expect(desk.run('repair a.zip -o b.zip')).toMatchObject({
    status: 1,
    err: expect.stringContaining('a.z02 is missing'),
  });
});

test('rival commands all land', async () => {
  const desk = new Desk({ a: 'a', b: 'b', c: 'c', d: 'd' });
  desk.ok('create a.zip a');
  const outcomes = await Promise.all(
    [...'abcd'].map((name) => outcomeOf(desk.start(`add a.zip ${name} --in-place`))),
  );
  expect(outcomes.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
  expect(JSON.parse(desk.ok('list a.zip --json').out)).toHaveLength(4);
});

test('odd names: a literal beats a glob, the last duplicate can win, and an unsafe one is reported', () => {
  const desk = new Desk();
  desk.pythonZip('a.zip', [
    ['[id]', ''],
    ['i', ''],
    ['./twice', 'old'],
    ['./twice', 'new'],
    ['../up', ''],
  ]);
  expect(JSON.parse(desk.ok('list a.zip [id] --json').out)).toHaveLength(1);
  expect(desk.run('extract a.zip twice -d out --overwrite --skip-check duplicates').status).toBe(0);
  expect(`${desk.read('out/twice')}`).toBe('new');
  const tested = ['', '--strict'].map((flag) => desk.run(`test a.zip --skip-check duplicates ${flag}`));
  expect(tested.map(({ status, err }) => [status, err.includes('../up')])).toEqual([
    [0, true],
    [1, true],
  ]);
  expect(desk.run('list a.zip --tree --max-depth 1').err).toContain('--max-depth');
});
