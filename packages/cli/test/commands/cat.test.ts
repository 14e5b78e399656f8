import { expect, test } from 'vitest';
import { withSample } from '../support/samples.js';

test('cat keeps the order of its names, also on a pipe', () => {
  const desk = withSample();
  const input = desk.read('a.zip');
  expect(desk.ok('cat a.zip three.md ./d/one.txt').out).toBe('thirdfirst');
  expect(desk.ok('cat - d/e/two.txt', { input }).out).toBe('second');
  expect(desk.ok('cat - three.md d/one.txt', { input, env: { TMPDIR: desk.folder } }).out).toBe('thirdfirst');
  expect(desk.files()).toEqual(['a.zip']);
});
