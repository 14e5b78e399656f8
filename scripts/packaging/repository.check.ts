// These see the last commit, not the working tree.
import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { scratch } from '../../test/support/scratch.js';
import { run } from '../../test/support/tools.js';
import { ROOT } from '../workspaces.mjs';
import { expectWorkingCommand, npm, projectWith } from './project.js';

test('installing the repository by its git URL gives the command', () => {
  expectWorkingCommand(projectWith(`git+${pathToFileURL(ROOT)}`));
});

test('`npm ci` in a fresh clone gives the command', () => {
  const clone = scratch();
  run('git', ['clone', ROOT, clone]);
  npm(clone, 'ci');
  expectWorkingCommand(clone);
});
