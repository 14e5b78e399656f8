import { expect, test } from 'vitest';
import { withSample } from '../support/samples.js';

test('extract replaces a file only when told', () => {
  const desk = withSample();
  desk.write('three.md', 'mine');
  expect(desk.fails(1, 'extract a.zip three.md')).toMatch(/--overwrite.*--skip-existing/);
  desk.ok('extract a.zip --skip-existing');
  expect(`${desk.read('three.md')}${desk.read('d/one.txt')}`).toBe('minefirst');
  desk.ok('extract a.zip --overwrite');
  expect(`${desk.read('three.md')}`).toBe('third');
});

test('extract flattens, strips and reads a pipe', () => {
  const desk = withSample();
  desk.ok('extract a.zip **/*.txt --flatten -d flat');
  expect(desk.files('flat')).toEqual(['one.txt', 'two.txt']);
  const { status, err } = desk.run('extract - --strip 1 -d stripped', { input: desk.read('a.zip') });
  expect([status, err]).toEqual([0, expect.stringMatching(/^.*three.md: Skipped.*\n$/)]);
  expect(desk.files('stripped')).toEqual(['e', 'e/two.txt', 'one.txt']);
});

test('--include chooses entries at any depth, and fails if it matches none', () => {
  const desk = withSample();
  desk.ok('extract a.zip --include *.txt --flatten -d flat');
  expect(desk.files('flat')).toEqual(['one.txt', 'two.txt']);
  expect(desk.fails(1, 'extract a.zip --include nothing -d none')).toContain('No entry matches nothing');
  desk.ok('remove a.zip d --include two.txt');
  expect(desk.names('a.zip').filter((name) => !name.endsWith('/'))).toEqual(['d/one.txt', 'three.md']);
});
