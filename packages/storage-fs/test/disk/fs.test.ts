import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../../../test/support/tools.js';
import { plant, survey } from '../support/trees.js';

test('in Electron a package is added and extracted as a file, and an archive inside one still opens', () => {
  const cwd = plant({ 'tree/app.asar': 'small', 'tree/folder.asar/large.asar': 'x'.repeat(2 << 20) });
  run(process.execPath, [join(import.meta.dirname, '../support/electron-job.mjs')], { cwd });
  for (const copy of ['one', 'two']) expect(survey(join(cwd, copy))).toEqual(survey(join(cwd, 'tree')));
});
