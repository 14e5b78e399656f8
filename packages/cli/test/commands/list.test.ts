import { expect, test } from 'vitest';
import { field, le, rawZip } from '../../../core/test/support/raw-zip.js';
import { Desk } from '../support/command.js';
import { withSample } from '../support/samples.js';

test('list --json has exactly the promised members, from a file and from a pipe', () => {
  const desk = new Desk();
  const extra = field(0x5455, le('14', 1, 1e9));
  desk.write('a.zip', rawZip([{ name: 'd/' }, { name: 'd/a', content: '123456789', mode: 0o100640, extra }]));
  const listed = desk.json('list a.zip');
  expect(listed[0]).toMatchObject({ name: 'd/', type: 'directory' });
  expect(listed[1]).toEqual({
    name: 'd/a',
    type: 'file',
    size: 9,
    compressedSize: 9,
    crc32: 0xcbf43926,
    method: 'store',
    mtime: '2001-09-09T01:46:40.000Z',
    mode: 0o640,
    encryption: null,
    comment: '',
  });
  expect(desk.json('list -', { input: desk.read('a.zip') })).toEqual(listed);
  expect(desk.ok('list a.zip d/a -q').out).toMatch(/^-rw-r----- +9 +9 +store +2001-09-09 01:46 +d\/a\n$/);
});

test('list --tree shows implied folders', () => {
  expect(withSample().ok('list a.zip --tree').out).toBe(
    'd/\n├── one.txt\n└── e/\n    └── two.txt\nthree.md\n',
  );
});
