import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { guessEncoding } from '../src/index.js';

test.for([
  ['shift_jis', '見積書/お知らせ'],
  ['gbk', '新建文件夹/说明'],
  ['big5', '新增資料夾/會議記錄'],
  ['euc-kr', '회의록/보고서'],
  ['cp866', 'Договор/поставки'],
  ['cp1251', 'Договор/поставки'],
])("the entry point for browsers reads %s with the runtime's tables", ([label, name]) => {
  const bytes = iconv.encode(name, label);
  expect(guessEncoding.guess([bytes])?.decode(bytes)).toBe(name);
});
