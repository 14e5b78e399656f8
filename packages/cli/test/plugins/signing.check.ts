import { expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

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
