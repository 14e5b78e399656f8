import { expect, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { Desk } from '../support/command.js';

const BROTLI = `import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';
const whole = (code) => async function* (input) { yield code(await buffer(input)); };
const codec = { name: 'brotli', method: 0xb707, compress: whole(brotliCompressSync), decompress: whole(brotliDecompressSync) };`;

test('--plugin takes a file or a package of the working folder', () => {
  const desk = new Desk({
    text: prose(5000),
    'codec.mjs': `${BROTLI} export default codec;`,
    'other.mjs': 'export const answer = 42;',
    'node_modules/brotli/package.json': '{ "exports": { "import": "./main.mjs" } }',
    'node_modules/brotli/main.mjs': `${BROTLI} export const brotli = () => codec;`,
  });
  desk.ok('create a.zip text --plugin codec.mjs --method brotli');
  expect(desk.ok('cat a.zip text --plugin brotli').bytes).toEqual(desk.read('text'));
  expect(desk.fails(1, 'cat a.zip text')).toContain('--plugin');
  desk.fails(2, 'list a.zip --plugin absent');
  desk.fails(2, 'list a.zip --plugin ./other.mjs');
});
