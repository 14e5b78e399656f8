import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

test('cat takes a range, from a seekable entry and from a pipe', () => {
  const desk = withSample();
  const text = Array.from({ length: 200_000 }, (_, line) => line).join('\n');
  writeFileSync(join(desk.folder, 'big'), text);
  desk.ok('create b.zip big --chunk-size 64k');
  const input = desk.read('b.zip');
  expect(input.includes('.big.sozip.idx')).toBe(true);
  for (const archive of ['b.zip', '-'])
    expect(desk.ok(`cat ${archive} big --start 1m --end 1048600`, { input }).out).toBe(
      text.slice(0x100000, 1048600),
    );
  desk.fails(2, 'cat b.zip big --start 2 --end 1');
});
