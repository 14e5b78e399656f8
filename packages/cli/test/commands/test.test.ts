import { expect, test } from 'vitest';
import { sha256 } from '../../../../test/support/data.js';
import { withSample } from '../support/samples.js';

test('test and extract --keep-going go on past a bad entry', () => {
  const desk = withSample();
  desk.damage('a.zip', 'second');
  for (const archive of ['a.zip', '-']) {
    const { status, out, err } = desk.run(`test ${archive} --json`, { input: desk.read('a.zip') });
    expect([status, err]).toEqual([1, expect.stringContaining('d/e/two.txt')]);
    expect(JSON.parse(out)).toMatchObject([
      { ok: true, sha256: sha256(Buffer.from('first')) },
      { ok: false, sha256: null, error: expect.any(String), code: 'CRC_MISMATCH' },
      { ok: true, sha256: sha256(Buffer.from('third')) },
    ]);
  }
  desk.ok('test a.zip --headers-only');
  desk.ok('test a.zip --skip-check crc');
  expect(desk.fails(1, 'extract a.zip -d stopped')).toContain('--keep-going');
  expect(desk.run('extract a.zip --keep-going --flatten -d out').status).toBe(1);
  expect(desk.files('out')).toEqual(['one.txt', 'three.md']);
});

test('--strict fails on what is otherwise a warning', () => {
  const desk = withSample();
  desk.write('junk.zip', Buffer.concat([desk.read('a.zip'), Buffer.from('junk')]));
  desk.rawZip('twice.zip', [
    ['a', '1'],
    ['a', '2'],
  ]);
  for (const archive of ['junk.zip', 'twice.zip']) {
    expect(desk.run(`test ${archive}`)).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
    desk.fails(1, `test ${archive} --strict`);
  }
  expect(desk.ok('test junk.zip --quiet').out).toBe('');
});
