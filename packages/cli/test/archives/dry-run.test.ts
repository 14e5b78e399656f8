import { test } from 'vitest';
import { compareDryRuns } from '../support/dry-runs.js';

test('a dry run ends as the real run does, and writes nothing', () => {
  compareDryRuns(1, 3);
});
