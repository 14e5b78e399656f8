import { expect, test } from 'vitest';
import { withSample } from './support/samples.js';

test('a limit names its flag, which raises it', () => {
  const desk = withSample();
  expect(desk.fails(1, 'list a.zip --max-entries 2')).toContain('--max-entries');
  expect(desk.fails(1, 'list a.zip --max-directory-size 10')).toContain('--max-directory-size');
  expect(desk.fails(1, 'extract a.zip --max-size 15')).toContain('--max-size');
  desk.rawZip('deep.zip', [[`${'d/'.repeat(300)}f`, '']]);
  expect(desk.fails(1, 'extract deep.zip')).toContain('--max-depth');
  desk.ok('extract deep.zip --max-depth none');
});
