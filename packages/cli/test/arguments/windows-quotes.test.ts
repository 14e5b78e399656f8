import { expect, test } from 'vitest';
import { unquote } from '../../src/arguments/windows-quotes.js';

test.for<[string, string[]]>([
  ["--exclude '*.map' src", ['--exclude', '*.map', 'src']],
  ["--exclude='*.map'", ['--exclude=*.map']],
  ["'My file.txt' '' x", ['My file.txt', '', 'x']],
  ["'tis it's 'a b'", ["'tis", "it's", 'a b']],
  ["--password 'p' --password='p'", ['--password', "'p'", "--password='p'"]],
  ['.\\dir"', ['.\\dir\\']],
  ['--password a\\b"', ['--password', 'a\\b"']],
])("cmd.exe's %s", ([line, words]) => {
  expect(unquote(line.split(' '))).toEqual(words);
});

test('what cmd.exe has mangled beyond repair is refused', () => {
  expect(() => unquote(['--password', "'open", "sesame'"])).toThrow(/^(?!.*sesame).*splits/);
  expect(() => unquote(['-d', 'C:\\My folder" --overwrite'])).toThrow('escapes the closing quote');
});
