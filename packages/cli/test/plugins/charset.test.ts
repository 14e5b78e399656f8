import iconv from 'iconv-lite';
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

test('the code page is guessed and named, and its tables load only then', () => {
  const desk = new Desk();
  const names = ['見積書/ソフト.txt', 'お知らせ.txt'];
  desk.rawZip(
    'a.zip',
    names.map((name) => [iconv.encode(name, 'shift_jis'), '']),
  );
  const { status, err } = desk.run('extract a.zip -d out');
  expect([status, err]).toEqual([0, expect.stringMatching(/^.*shift_jis.*--encoding.*\n$/)]);
  expect(desk.files('out')).toEqual([...names, '見積書'].sort());
  desk.rawZip('b.zip', [[iconv.encode('Größe', 'cp437'), '']]);
  const traced = (name: string): string => desk.run(`list ${name}`, { env: { NODE_DEBUG: 'module' } }).err;
  expect(['a.zip', 'b.zip'].map((name) => traced(name).includes('iconv-lite'))).toEqual([true, false]);
});

test('a merge of two code pages says so', () => {
  const desk = new Desk();
  desk.rawZip('a.zip', [[iconv.encode('見積書/お知らせ.txt', 'shift_jis'), '']]);
  desk.rawZip('b.zip', [[iconv.encode('Документы/отчёт за год.txt', 'cp866'), '']]);
  expect(desk.run('merge c.zip a.zip b.zip').err).toContain('mixes shift_jis and cp866');
});
