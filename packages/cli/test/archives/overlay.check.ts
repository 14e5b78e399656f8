import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

test('--overlay takes the edits, and shows in all that reads', () => {
  const desk = new Desk({ four: 'fourth', 'mods/files/one': 'loose' });
  desk.rawZip('a.zip', [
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
