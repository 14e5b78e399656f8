import { test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { compareWithGit } from '../support/git-trees.js';

test('gitignore keeps what git keeps, in thousands of trees', async (context) => {
  needTools(context, 'git');
  for (let seed = 1; seed <= 7; seed++) await compareWithGit(seed, 300);
});
