import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk, outcomeOf } from '../support/command.js';
import { withSampleToEdit } from '../support/samples.js';

beforeEach((context) => needTools(context, 'unzip', '7zz'));

test.for(['', '--always-in-place'])('add, rename, remove and comment %s', (flag) => {
  const desk = withSampleToEdit();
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
  const desk = withSampleToEdit();
  desk.ok('remove a.zip d/two --in-place');
  expect(desk.read('a.zip').includes('second')).toBe(true);
  expect(desk.run('remove a.zip one --in-place')).toMatchObject({
    status: 0,
    err: expect.stringContaining('--always-in-place'),
  });
  expect(desk.tool('7zz', 'l -ba a.zip')).toMatch(/^.* d\/three\n$/);
});

test('a refused edit changes nothing', () => {
  const desk = withSampleToEdit();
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
  const desk = withSampleToEdit();
  desk.ok('add new.zip one --comment Old');
  desk.ok(['comment', 'new.zip', '']);
  expect([desk.names('new.zip'), desk.ok('comment new.zip').out]).toEqual([['one'], '']);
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
