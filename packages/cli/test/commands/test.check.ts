import { beforeEach, expect, test } from 'vitest';
import { needTools, run } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

beforeEach((context) => needTools(context, 'zip'));

test('a wrong descriptor, which does not stop extraction, is a warning unless --strict', () => {
  const desk = new Desk();
  desk.write('a.zip', run('zip', ['-', '-'], { input: 'content' }));
  const bytes = desk.read('a.zip');
  bytes[bytes.indexOf('PK\x07\x08') + 4] ^= 1;
  desk.write('a.zip', bytes);
  expect(desk.ok('cat a.zip -').out).toBe('content');
  expect(desk.run('test a.zip')).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
  desk.fails(1, 'test a.zip --strict');
});

test('test finds a name that occurs twice on a pipe as in a file', () => {
  const desk = new Desk();
  desk.rawZip('a.zip', [
    ['a', '1'],
    ['a', '2'],
  ]);
  for (const flag of ['', '--strict', '--strict --headers-only', '--strict --skip-check duplicates']) {
    const [piped, named] = ['-', 'a.zip'].map((archive) =>
      desk.run(`test ${archive} ${flag}`, { input: desk.read('a.zip') }),
    );
    expect(piped).toEqual(named);
    expect(piped.err.includes('has this name')).toBe(!flag.includes('skip'));
  }
});

test('test ends at --max-size, unless one entry alone is too large', () => {
  const desk = new Desk();
  desk.rawZip(
    'a.zip',
    [...'abcde'].map((name) => [name, name.repeat(name === 'a' ? 2000 : 600)]),
  );
  desk.rawZip(
    'b.zip',
    [...'bcde'].map((name) => [name, name.repeat(600)]),
  );
  for (const archive of ['b.zip', '-'])
    expect(desk.fails(1, `test ${archive} --max-size 1000`, { input: desk.read('b.zip') })).toContain(
      '--max-size',
    );
  const { status, out } = desk.run('test a.zip --max-size 1000 --json');
  expect([status, JSON.parse(out).map(({ ok }) => ok)]).toEqual([1, [false, true]]);
});
