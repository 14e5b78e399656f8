import { expect, test } from 'vitest';
import { withSample } from '../support/samples.js';

test('--offset opens an archive inside a larger file', () => {
  const desk = withSample();
  desk.write('image', Buffer.concat([Buffer.alloc(1024), desk.read('a.zip')]));
  expect(desk.ok('cat image three.md --offset 1k').out).toBe('third');
});
