import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { guessEncoding, unzipBytes, unzipBytesSync } from 'zipwright';
import { rawZip } from '../../core/test/support/raw-zip.js';
import * as inBrowsers from '../dist/index.js';

test("encoding: 'auto' guesses the code page, and in a browser names the way to that", async () => {
  const name = '見積書/お知らせ.txt';
  const archive = rawZip([{ name: iconv.encode(name, 'shift_jis') }]);
  expect(Object.keys(await unzipBytes(archive, { encoding: 'auto' }))).toEqual([name]);
  expect(Object.keys(unzipBytesSync(archive, { encoding: 'auto' }))).toEqual([name]);
  expect(Object.keys(await inBrowsers.unzipBytes(archive, { encoding: guessEncoding }))).toEqual([name]);
  await expect(inBrowsers.unzipBytes(archive, { encoding: 'auto' })).rejects.toThrow('guessEncoding');
});
