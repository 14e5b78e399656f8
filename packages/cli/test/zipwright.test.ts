import { expect, test } from 'vitest';
import { prose } from '../../../test/support/data.js';
import { COMMANDS } from '../src/arguments/commands.js';
import { Desk } from './support/command.js';

test.for([
  'crate a.zip',
  'list',
  'list a.zip --jsn',
  'info a.zip extra',
  'create a.zip',
  'create a.zip f --level 10',
  'create a.zip f --method deflate64',
  'create a.zip f --split 1x',
  'create a.zip f --split-style zip',
  'create a.zip f --encoding base64',
  'create - f --split 64k',
  'extract a.zip --overwrite --skip-existing',
  'list - --password-file -',
  'remove - f',
])('wrong usage: %s', (line) => {
  const desk = new Desk({ f: '' });
  desk.fails(2, line);
  expect(desk.files()).toEqual(['f']);
});

test('the help names every command, and has examples', () => {
  const desk = new Desk();
  const { out } = desk.ok('--help');
  for (const { name, usage } of COMMANDS) expect(out).toContain(`${name} ${usage}`);
  expect(desk.ok('help merge').out).toMatch(/--split.*Examples:\n {2}zipwright merge/s);
  expect(desk.run('')).toMatchObject({ status: 2, err: out });
  expect(desk.ok('--version').out).toMatch(/^\d+\.\d+\.\d+/);
});

test.for(['absent', 'empty', 'text'])('the error for a file that is %s names it', (name) => {
  expect(new Desk({ empty: '', text: prose(100) }).fails(1, `list ${name}`)).toContain(name);
});
