import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { expect, test } from 'vitest';
import { prose } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { builtInCodecs } from '../src/plugins/built-in.js';
import { Desk } from './command.js';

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

test('the stand-ins for deflate say what their codecs say', async () => {
  const factsOf = ({ name, method, aliases, versionNeeded, stopsAtEnd }) => ({
    name,
    method,
    aliases,
    versionNeeded,
    stopsAtEnd,
  });
  expect((await builtInCodecs(false)).slice(0, 2).map(factsOf)).toEqual(
    [deflate(), deflate64()].map(factsOf),
  );
});

test("a codec's package loads only for an entry that needs it, and its errors keep their code", (context) => {
  needTools(context, '7zz');
  const desk = new Desk({ text: prose(200_000) });
  desk.tool('7zz', 'a -tzip -mm=LZMA a.zip text');
  const env = { NODE_DEBUG: 'esm,module' };
  expect(desk.run('list a.zip', { env }).err).not.toMatch(/codec-|encryption|signing|storage-http|iconv/);
  const { err, status } = desk.run('test a.zip', { env });
  expect([status, [...new Set(err.match(/codec-\w+|signing|encryption/g))]]).toEqual([0, ['codec-lzma']]);
  expect(desk.fails(1, 'test a.zip --max-codec-memory 1k')).toContain('raise --max-codec-memory');
});

test('--sign and --trust', (context) => {
  needTools(context, 'openssl', 'unzip');
  const desk = new Desk({ a: 'signed', phrase: 'sesame\n' });
  for (const name of ['me', 'other']) {
    desk.tool(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`,
    );
  }
  desk.tool('openssl', 'pkcs12 -export -in me.pem -inkey me.key -passout pass:sesame -out me.p12');
  desk.ok('create a.zip a --sign me.pem --sign-key me.key');
  desk.tool('unzip', '-t a.zip');
  expect(desk.ok('cat - a --trust me.pem', { input: desk.read('a.zip') }).out).toBe('signed');
  expect(desk.fails(1, 'cat a.zip a --trust other.pem')).toContain('--trust');
  desk.fails(1, 'cat a.zip a --trust me.pem --require-signed-directory');
  desk.fails(2, 'create b.zip a --sign me.p12');
  desk.ok('create b.zip a --sign me.p12 --sign-password-file phrase --zip-directory');
  desk.ok('test b.zip --trust me.pem --require-signed-directory');
});

test('digests are checked, and --zip-directory with a password hides the names', () => {
  const desk = new Desk({ 'hidden-name': 'content' });
  desk.ok('create a.zip hidden-name --digest');
  desk.damage('a.zip', 'content');
  expect(JSON.parse(desk.run('test a.zip --skip-check crc --json').out)).toMatchObject([
    { code: 'DIGEST_MISMATCH' },
  ]);
  desk.fails(1, 'cat - hidden-name --skip-check crc --digest', { input: desk.read('a.zip') });
  desk.ok('create b.zip hidden-name --zip-directory --password p');
  expect(desk.read('b.zip').includes('hidden-name')).toBe(false);
  expect(desk.fails(1, 'list b.zip')).toContain('--password');
  expect(desk.ok('list b.zip --tree --password p').out).toBe('hidden-name\n');
});
