import { expect, test } from 'vitest';
import { readArguments, readCommand } from '../../src/arguments/command-line.js';
import { COMMANDS, type CommandSpec, optionsOf } from '../../src/arguments/commands.js';
import { withHint } from '../../src/arguments/near-misses.js';
import type { Failure } from '../../src/failure.js';
import { Desk } from '../support/command.js';

/** What a line means, or its two lines of complaint. */
function parse(line: string) {
  const words = line.split(' ');
  let spec: CommandSpec | undefined;
  try {
    const parsed = readCommand(words);
    spec = parsed.spec as CommandSpec;
    const { flags, operands } = readArguments(spec, parsed);
    return [[spec.name, ...operands].join(' '), flags];
  } catch (error) {
    const { message, wayOut, status } = withHint(error as Failure, spec, words);
    expect([(error as Failure).status, status]).toEqual([2, 2]);
    return `${message}\n${wayOut}`;
  }
}

test.for<[string, string, object]>([
  ['c -r9q a.zip d', 'create a.zip d', { recursive: true, level: 9, quiet: true }],
  ['a -9 a.zip d', 'add a.zip d', { level: 9 }],
  ['update a.zip d -0r', 'update a.zip d', { level: 0, recursive: true }],
  ['x a.zip -dout', 'extract a.zip', { directory: 'out' }],
  ['x a.zip -d=out', 'extract a.zip', { directory: 'out' }],
  ['t a.zip', 'test a.zip', {}],
  ['l - --json', 'list -', { json: true }],
  ['a.zip', 'list a.zip', {}],
  ['-q s3://b/k --tree', 'list s3://b/k', { quiet: true, tree: true }],
  ['c a.zip d -x 1 2 -9 e', 'create a.zip d e', { exclude: ['1', '2'], level: 9 }],
  ['c a.zip -x 1 d', 'create a.zip d', { exclude: ['1'] }],
  ['c a.zip d --exclude 1 e', 'create a.zip d e', { exclude: ['1'] }],
  ['c a.zip d -xr!*.o -x!*.a -x*.so', 'create a.zip d', { exclude: ['*.o', '*.a', '*.so'] }],
  ['x a.zip -x 1 2', 'extract a.zip', { exclude: ['1', '2'] }],
  ['c -- -9 -x', 'create -9 -x', {}],
  [
    'c a.zip d --comment -very- --password=--force',
    'create a.zip d',
    { comment: '-very-', password: '--force' },
  ],
  ['comment a.zip -1', 'comment a.zip -1', {}],
  ['--plugin 1 list a.zip --plugin 2', 'list a.zip', { plugin: ['1', '2'] }],
  ['c a.zip --files-from 1 --files-from 2', 'create a.zip', { filesFrom: ['1', '2'] }],
  ['list --nonsense -h', 'list', { help: true }],
])('%s means %s', ([line, meaning, flags]) => {
  expect(parse(line)).toEqual([meaning, flags]);
});

test.for<[string, string]>([
  ['c a.zip d -10', 'from 0 to 9'],
  ['merge -9 a.zip b.zip', 'not recompressed'],
  ['merge a.zip b.zip -9', 'not recompressed'],
  ['remove -9 a.zip d', "unknown option '-9'"],
  ['x a.zip -d --overwrite', '--directory=VALUE'],
  ['c a.zip d --password --force', '--password=VALUE'],
  ['x a.zip -dry-run', 'Did you mean --dry-run?'],
  ['x a.zip --overwrite=false', 'takes no value'],
  ['x -xvf a.zip', '-x GLOB'],
  ['c a.zip d -x@list', '-x GLOB'],
  ['x a.zip --directory=', 'Give a folder'],
  ['c a.zip -C 1 d -C 2 e', 'only once'],
  ['c \u2013f a.zip d', 'typographic'],
  ['a.zip d', 'zipwright create a.zip'],
  ['-r a.zip d', 'zipwright create'],
  ['-l a.zip', 'zipwright list'],
  ['unzip a.zip', 'Did you mean extract?'],
  ['crate a.zip', 'Did you mean create?'],
  ['list a.zip --jsno', 'Did you mean --json?'],
  ['x a.zip --over', 'Did you mean --overwrite?'],
  ['x a.zip -o', '--overwrite'],
  ['c a.zip d -e', '--encrypt aes256'],
  ['list a.zip --strip 1', 'after the command extract'],
  ['c --encrypt a.zip d', 'create ARCHIVE PATH… --encrypt aes256'],
  ['--encrypt a.zip', 'merge NEW.zip ARCHIVE --encrypt aes256'],
  ['diff - -', 'only once'],
  ['constructor a.zip', 'unknown command'],
])('%s is refused with "%s"', ([line, hint]) => {
  expect(parse(line)).toEqual(expect.stringContaining(hint));
});

test.for([
  'c a.zip d -psesame',
  'c a.zip d -rPsesame',
  'c a.zip d -password=sesame',
  'c a.zip d --pasword=sesame',
  'c a.zip d --encrypt sesame',
  'c a.zip d --encrypt=sesame',
  'c a.zip d --password sesame --password-file f',
  'list a.zip --source-password=sesame',
  'merge a.zip b.zip --decrypt=sesame',
  '-psesame list a.zip',
])('the password stays out of the refusal of %s', (line) => {
  expect(parse(line)).toMatch(/^(?!.*esame).+\n.+$/s);
});

test('no command has one spelling twice, and each example is a line that it takes', () => {
  for (const spec of COMMANDS) {
    const spellings = optionsOf(spec).flatMap(({ short, long }) => (short ? [short, long] : long));
    expect(spellings).toEqual([...new Set(spellings)]);
    for (const example of spec.examples) {
      const line = `${spec.name} ${example.replace(/ [<>|] .*/, '').replace(/'.*?'/g, 'quoted')}`;
      expect(parse(line), line).toBeInstanceOf(Array);
    }
  }
});

test('slips that only the files show get their hint', () => {
  const desk = new Desk({
    'd/a.log': 'a',
    'd/b.log': 'b',
    'old.tar.gz': '\x1f\x8b not a ZIP archive at all',
  });
  expect(desk.run('create a.zip --exclude d/a.log d/b.log').err).toMatch(
    /warning: d\/b.log is added.*quotes/,
  );
  expect(desk.fails(1, 'extract a.zip out')).toContain('-d out');
  expect(desk.fails(1, 'test a.zip b.zip')).toContain('glob in quotes');
  expect(desk.fails(1, 'create d/a.log d/b.log')).toContain('comes first');
  expect(desk.fails(1, 'old.tar.gz')).toContain('with tar');
  expect(desk.run('create new.7z d')).toMatchObject({
    status: 0,
    err: expect.stringContaining('will be a ZIP'),
  });
});
