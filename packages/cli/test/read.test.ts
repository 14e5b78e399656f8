import { once } from 'node:events';
import { chmodSync, utimesSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { prose, sha256 } from '../../../test/support/data.js';
import { needTools } from '../../../test/support/tools.js';
import { Desk, outcomeOf } from './command.js';

beforeEach((context) => needTools(context, 'zip', 'python3'));

function sample(): Desk {
  const desk = new Desk();
  desk.pythonZip(
    'a.zip',
    [
      ['d/one.txt', 'first'],
      ['d/e/two.txt', 'second'],
      ['three.md', 'third'],
    ],
    'Note',
  );
  return desk;
}

test('list --json has exactly the promised members, from a file and from a pipe', () => {
  const desk = new Desk({ 'd/a': '123456789' });
  chmodSync(desk.path('d/a'), 0o640);
  utimesSync(desk.path('d/a'), 1e9, 1e9);
  desk.tool('zip', '-r a.zip d');
  const listed = desk.json('list a.zip');
  expect(listed[0]).toMatchObject({ name: 'd/', type: 'directory' });
  expect(listed[1]).toEqual({
    name: 'd/a',
    type: 'file',
    size: 9,
    compressedSize: 9,
    crc32: 0xcbf43926,
    method: 'store',
    mtime: '2001-09-09T01:46:40.000Z',
    mode: 0o640,
    encryption: null,
    comment: '',
  });
  expect(desk.json('list -', { input: desk.read('a.zip') })).toEqual(listed);
  expect(desk.ok('list a.zip d/a -q').out).toMatch(/^-rw-r----- +9 +9 +store +2001-09-09 01:46 +d\/a\n$/);
});

test('list --tree shows implied folders', () => {
  expect(sample().ok('list a.zip --tree').out).toBe('d/\n├── one.txt\n└── e/\n    └── two.txt\nthree.md\n');
});

test('a glob or name that matches nothing fails, and nothing is written', () => {
  const desk = sample();
  expect(desk.fails(1, 'list a.zip *.txt')).toContain('**/*.txt');
  expect(desk.fails(1, 'extract a.zip d absent')).toContain('absent');
  expect(desk.files()).toEqual(['a.zip']);
  expect(desk.run('cat a.zip three.md absent')).toMatchObject({ status: 1, out: '' });
  desk.fails(1, 'cat - absent', { input: desk.read('a.zip') });
  desk.fails(1, 'extract - absent', { input: desk.read('a.zip') });
});

test('cat keeps the order of its names, also on a pipe', () => {
  const desk = sample();
  const input = desk.read('a.zip');
  expect(desk.ok('cat a.zip three.md ./d/one.txt').out).toBe('thirdfirst');
  expect(desk.ok('cat - d/e/two.txt', { input }).out).toBe('second');
  expect(desk.ok('cat - three.md d/one.txt', { input, env: { TMPDIR: desk.folder } }).out).toBe('thirdfirst');
  expect(desk.files()).toEqual(['a.zip']);
});

test('extract replaces a file only when told', () => {
  const desk = sample();
  desk.write('three.md', 'mine');
  expect(desk.fails(1, 'extract a.zip three.md')).toMatch(/--overwrite.*--skip-existing/);
  desk.ok('extract a.zip --skip-existing');
  expect(`${desk.read('three.md')}${desk.read('d/one.txt')}`).toBe('minefirst');
  desk.ok('extract a.zip --overwrite');
  expect(`${desk.read('three.md')}`).toBe('third');
});

test('extract flattens, strips and reads a pipe', () => {
  const desk = sample();
  desk.ok('extract a.zip **/*.txt --flatten -d flat');
  expect(desk.files('flat')).toEqual(['one.txt', 'two.txt']);
  desk.ok('extract - --strip 1 -d stripped', { input: desk.read('a.zip') });
  expect(desk.files('stripped')).toEqual(['e', 'e/two.txt', 'one.txt']);
});

test('test and extract --keep-going go on past a bad entry', () => {
  const desk = sample();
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
  const desk = sample();
  desk.write('junk.zip', Buffer.concat([desk.read('a.zip'), Buffer.from('junk')]));
  desk.pythonZip('twice.zip', [
    ['a', '1'],
    ['a', '2'],
  ]);
  for (const archive of ['junk.zip', 'twice.zip']) {
    expect(desk.run(`test ${archive}`)).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
    desk.fails(1, `test ${archive} --strict`);
  }
  expect(desk.ok('test junk.zip --quiet').out).toBe('');
});

test('info', () => {
  const desk = sample();
  expect(desk.json('info -', { input: desk.read('a.zip') })).toMatchObject({
    entries: 3,
    size: 16,
    archiveSize: desk.read('a.zip').length,
    methods: { store: 3 },
    comment: 'Note',
    deadSpace: 0,
    volumes: 1,
  });
  expect(desk.ok('info a.zip').out).toMatch(/^Comment: +Note$/m);
});

test('--offset opens an archive inside a larger file', () => {
  const desk = sample();
  desk.write('image', Buffer.concat([Buffer.alloc(1024), desk.read('a.zip')]));
  expect(desk.ok('cat image three.md --offset 1k').out).toBe('third');
});

test('control characters never reach the output', () => {
  const desk = new Desk();
  const name = 'a\x1b[2J\n\x9b\u202e.txt';
  desk.pythonZip('a.zip', [[name, 'content']], 'x\x1b]0;title\x07\r\ny');
  desk.damage('a.zip', 'content');
  for (const line of [
    'list a.zip',
    'list a.zip --tree',
    'test a.zip --json',
    'info a.zip',
    'comment a.zip',
    'extract a.zip',
    `--${name}`,
  ]) {
    const { out, err } = desk.run(line);
    expect(out + err).toMatch(/\\(x|u00)1b/);
    expect(out + err).toMatch(/^[\n -~]+$/);
  }
  expect(desk.json('list a.zip')[0].name).toBe(name);
});

test('CP437 is mentioned once, and --encoding takes any code page', () => {
  const desk = new Desk({ ø1: '', ø2: '' });
  desk.pythonZip('a.zip', [
    ['X1', ''],
    ['X2', ''],
  ]);
  desk.write(
    'a.zip',
    Buffer.from(
      desk
        .read('a.zip')
        .toString('latin1')
        .replace(/X(?=[12](PK|$))/g, '\x9b'),
      'latin1',
    ),
  );
  const { out, err } = desk.run('list a.zip --tree');
  expect([out, err.match(/^.*--encoding.*$/gm)?.length]).toEqual(['¢1\n¢2\n', 1]);
  expect(desk.ok('list a.zip --tree --encoding 850').out).toBe('ø1\nø2\n');
  desk.ok('create b.zip ø1 --encoding cp850');
  expect(desk.read('b.zip').toString('latin1', 30, 32)).toBe('\x9b1');
});

test('a limit names its flag, which raises it', () => {
  const desk = sample();
  expect(desk.fails(1, 'list a.zip --max-entries 2')).toContain('--max-entries');
  expect(desk.fails(1, 'list a.zip --max-directory-size 10')).toContain('--max-directory-size');
  expect(desk.fails(1, 'extract a.zip --max-size 15')).toContain('--max-size');
  desk.pythonZip('deep.zip', [[`${'d/'.repeat(300)}f`, '']]);
  expect(desk.fails(1, 'extract deep.zip')).toContain('--max-depth');
  desk.ok('extract deep.zip --max-depth none');
});

test('a URL is read, and its secrets stay out of errors', async () => {
  const desk = sample();
  const server = createServer(({ url }, response) => {
    if (url?.startsWith('/absent')) response.statusCode = 404;
    response.end(url?.startsWith('/a.zip') ? desk.read('a.zip') : prose(100));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const base = `http://user:secret@127.0.0.1:${(server.address() as AddressInfo).port}`;
  const run = (line: string) => outcomeOf(desk.start(line));
  const [read, merged, large, ...failures] = await Promise.all([
    run(`cat ${base}/a.zip three.md`),
    run(`merge copy.zip ${base}/a.zip`),
    run(`list ${base}/a.zip --max-download 10`),
    run(`list ${base}/absent.zip?token=secret`),
    run(`list ${base}/text?token=secret`),
    run(`remove ${base}/a.zip?token=secret d`),
  ]);
  expect([read.out, merged.status]).toEqual(['third', 0]);
  expect(large.err).toContain('--max-download');
  expect(failures.map(({ status }) => status)).toEqual([1, 1, 2]);
  for (const { err } of failures) expect(err).toMatch(/^(?!.*secret).*127\.0\.0\.1/s);
});
