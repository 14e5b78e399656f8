import { beforeEach, expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

beforeEach((context) => needTools(context, '7zz', 'python3'));

test.for([
  ['--password sésame', {}, 'aes256'],
  ['--password-file notepad --encrypt aes128', {}, 'aes128'],
  ['--password-file utf16 --encrypt aes192', {}, 'aes192'],
  ['--encrypt zipcrypto', { ZIPWRIGHT_PASSWORD: 'sésame' }, 'zipcrypto'],
] as const)('create %s', ([flags, env, encryption]) => {
  const desk = new Desk({
    a: 'secret',
    notepad: '\ufeffsésame\r\n',
    utf16: Buffer.from('\ufeffsésame\r\n', 'utf16le'),
  });
  desk.ok(`create a.zip a ${flags}`, { env });
  expect(desk.tool('7zz', 'x -so -psésame a.zip')).toBe('secret');
  expect(desk.json('list a.zip')).toMatchObject([{ encryption }]);
});

test('a missing, wrong or empty password is an error', () => {
  const desk = new Desk({ a: 'secret', blank: '\r\n' });
  desk.tool('7zz', 'a -tzip -mem=AES256 -popen a.zip a');
  expect(desk.ok('--password open cat a.zip a').out).toBe('secret');
  expect(desk.fails(1, 'cat a.zip a')).toContain('--password');
  desk.fails(1, 'cat a.zip a --password shut');
  desk.fails(1, 'create b.zip a --password-file blank');
  desk.fails(2, ['create', 'b.zip', 'a', '--password', '']);
  expect(desk.fails(2, 'create b.zip a --encrypt aes256')).toContain('--password');
  expect(desk.run('add a.zip blank')).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
});

test('adding with another password or cipher warns', () => {
  const desk = new Desk({ a: 'a', b: 'b' });
  desk.ok('create a.zip a --password right');
  const before = desk.read('a.zip');
  for (const [line, word] of [
    ['add a.zip b --password sesame', 'password'],
    ['update a.zip b --password right --encrypt zipcrypto', 'zipcrypto'],
  ]) {
    desk.write('a.zip', before);
    const { status, err } = desk.run(line);
    expect([status, err]).toEqual([
      0,
      expect.stringMatching(new RegExp(`^(?!.*sesame).*warning.*${word}.*\n$`)),
    ]);
  }
});

test('the prompt asks twice when creating, once when reading, and never echoes', () => {
  const desk = new Desk({ a: 'first', b: 'second' });
  const created = desk.onTerminal('zipwright create a.zip a b --encrypt aes256', 'sesamx\x7fe\r', 'sesame\r');
  expect(desk.tool('7zz', 'x -so -psesame a.zip')).toBe('firstsecond');
  const piped = desk.onTerminal('cat a.zip | zipwright extract - -d out', 'sesame\r');
  expect(`${desk.read('out/b')}`).toBe('second');
  expect([created, piped].map(({ status, screen }) => [status, screen.match(/password/gi)?.length])).toEqual([
    [0, 2],
    [0, 1],
  ]);
  expect(created.screen + piped.screen).not.toContain('sesam');
});

test('a wrong password gets two more tries, however many entries wait for it', () => {
  const desk = new Desk({ a: 'first', b: 'second', c: 'third' });
  desk.ok('create a.zip a b c --password sesame');
  desk.ok('create hidden.zip a --password sesame --zip-directory');
  const outcomes = [
    desk.onTerminal('zipwright extract a.zip -d out', 'one\r', 'two\r', 'sesame\r'),
    desk.onTerminal('cat a.zip | zipwright test -', 'one\r', 'sesame\r'),
    desk.onTerminal('zipwright list hidden.zip', 'one\r', 'sesame\r'),
    desk.onTerminal('zipwright test a.zip', 'one\r', 'two\r', 'three\r', 'sesame\r'),
    desk.onTerminal('zipwright test a.zip --password one', 'sesame\r'),
  ];
  expect(outcomes.map(({ status, screen }) => [status, screen.split('Password:').length - 1])).toEqual([
    [0, 3],
    [0, 2],
    [0, 2],
    [1, 3],
    [1, 0],
  ]);
  expect(`${desk.read('out/c')}`).toBe('third');
});

test('differing answers, Ctrl-D and Ctrl-C at the prompt write nothing', () => {
  const desk = new Desk({ a: 'first' });
  const line = 'zipwright create a.zip a --encrypt aes256';
  expect(desk.onTerminal(line, 'one\r', 'two\r').status).toBe(1);
  expect(desk.onTerminal(line, '\x04').status).toBe(1);
  const interrupted = desk.onTerminal(`(${line}); echo status $?; stty -a`, 'on\x03');
  expect(interrupted.screen).toMatch(/status 130.* echo /s);
  expect(desk.files()).toEqual(['a']);
});
