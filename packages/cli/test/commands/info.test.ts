import { expect, test } from 'vitest';
import { withSample } from '../support/samples.js';

test('info', () => {
  const desk = withSample();
  expect(desk.json('info -', { input: desk.read('a.zip') })).toMatchObject({
    entries: 3,
    size: 16,
    archiveSize: desk.read('a.zip').length,
    methods: { store: 3 },
    comment: 'Note',
    deadSpace: 0,
    volumes: 1,
  });
  expect(desk.ok('info a.zip').out).toMatch(/^Comment: +Note$/m);
});
