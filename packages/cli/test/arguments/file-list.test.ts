import { expect, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { Desk } from '../support/command.js';

const TREE = { 't/a.txt': prose(5000), 't/sub/b.log': 'b', 't/sub/é.txt': 'e', 't.txt': 't' };

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');

test.for<[string, Uint8Array | string, string?]>([
  ['a byte-order mark, CRLF and blank lines', '\ufefft/sub/é.txt\r\n\r\n  \r\nt.txt'],
  ['UTF-16', utf16('\ufefft/sub/é.txt\r\nt.txt\r\n')],
  ['big-endian UTF-16 without a mark', utf16('t/sub/é.txt\nt.txt\n').swap16()],
  ['NULs', 't/sub/é.txt\0t.txt\0'],
  ['quotes, backslashes and stray spaces', '"t\\sub\\e\u0301.txt"\n t.txt \n'],
  ['a code page', Buffer.from('t/sub/\x82.txt\nt.txt\n', 'latin1'), '--encoding 850'],
])('--files-from reads %s', ([, input, flags = '']) => {
  const desk = new Desk(TREE);
  desk.ok(`create a.zip --files-from - ${flags}`, { input });
  expect(desk.json('list a.zip').map(({ name }: { name: string }) => name)).toEqual(['t/sub/é.txt', 't.txt']);
});

test('--files-from guesses no code page', () => {
  const desk = new Desk({ ...TREE, list: Buffer.from('t/sub/\xe9.txt\n', 'latin1') });
  expect(desk.fails(1, 'create a.zip --files-from list')).toContain('--encoding');
});
