import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';
import { withSampleToEdit } from '../support/samples.js';

beforeEach((context) => needTools(context, 'unzip'));

test('repair -o saves the entries even if the comment cannot be written', () => {
  const desk = new Desk();
  desk.rawZip('a.zip', [['a', 'first']], `PK\x05\x06${'x'.repeat(30)}`);
  for (const line of ['repair a.zip -o b.zip', 'merge c.zip a.zip'])
    expect(desk.run(line)).toMatchObject({ status: 0, err: expect.stringContaining('comment') });
  expect(['b', 'c'].map((name) => desk.tool('unzip', `-p ${name}.zip`))).toEqual(['first', 'first']);
});

test('repair undoes an interrupted edit', () => {
  const desk = new Desk();
  cpSync(join(import.meta.dirname, '../../../storage-fs/test/fixtures/interrupted-v1'), desk.folder, {
    recursive: true,
  });
  desk.ok('repair notes.zip');
  expect(desk.files()).toEqual(['notes.zip']);
  desk.tool('unzip', '-t notes.zip');
});

test('repair -o saves what is intact and names what is lost', () => {
  const desk = withSampleToEdit();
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
