import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { Desk } from '../support/command.js';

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
