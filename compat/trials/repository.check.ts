// These see the last commit, not the working tree.
import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { ROOT } from '../../scripts/workspaces.mjs';
import { scratch } from '../../test/support/scratch.js';
import { run } from '../../test/support/tools.js';
import { expectWorkingCommand, npx } from '../support/command.js';
import { npm } from '../support/npm.js';
import { projectWith } from '../support/project.js';

test('installing the repository by its git URL gives the command', async () => {
  await expectWorkingCommand(npx(projectWith(`git+${pathToFileURL(ROOT)}`)));
});

test('`npm ci` in a fresh clone gives the command', async () => {
  const clone = scratch();
  run('git', ['clone', ROOT, clone]);
  npm(clone, 'ci');
  await expectWorkingCommand(npx(clone));
});
