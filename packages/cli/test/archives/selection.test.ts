import { expect, test } from 'vitest';
import { withSample } from '../support/samples.js';

test('a glob or name that matches nothing fails, and nothing is written', () => {
  const desk = withSample();
  expect(desk.fails(1, 'list a.zip *.txt')).toContain('**/*.txt');
  expect(desk.fails(1, 'extract a.zip d absent')).toContain('absent');
  expect(desk.files()).toEqual(['a.zip']);
  expect(desk.run('cat a.zip three.md absent')).toMatchObject({ status: 1, out: '' });
  desk.fails(1, 'cat - absent', { input: desk.read('a.zip') });
  desk.fails(1, 'extract - absent', { input: desk.read('a.zip') });
});
