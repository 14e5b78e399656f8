import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

test('CP437 is mentioned once, and --encoding takes any code page', () => {
  const desk = new Desk({ ø1: '', ø2: '' });
  desk.rawZip(
    'a.zip',
    ['\x9b1', '\x9b2'].map((name) => [Buffer.from(name, 'latin1'), '']),
  );
  const { out, err } = desk.run('list a.zip --tree');
  expect([out, err.match(/^.*--encoding.*$/gm)?.length]).toEqual(['¢1\n¢2\n', 1]);
  expect(desk.ok('list a.zip --tree --encoding 850').out).toBe('ø1\nø2\n');
  desk.ok('create b.zip ø1 --encoding cp850');
  expect(desk.read('b.zip').toString('latin1', 30, 32)).toBe('\x9b1');
});
