import { test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { compareDryRuns } from './dry-runs.js';

test('a dry run ends as the real run does, and writes nothing', (context) => {
  needTools(context, 'python3');
  compareDryRuns(2, 100);
});
