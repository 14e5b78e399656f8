// Random commands, each run dry and then for real. The two must end alike, and only the second may write.
import { chmodSync, rmSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { Desk } from './command.js';

const NAMES = ['x', 'x/y', 'X', '\u00e9', 'e\u0301', 'e\u0301/y', '[x]', 'a\\b'];
const name = fc.constantFrom(...NAMES.map((each) => `d/${each}`));
const entries = fc.array(fc.oneof(name, name, name, fc.constantFrom('d/x/', './d/x', '../up')), {
  minLength: 1,
  maxLength: 4,
});
const files = fc.array(fc.tuple(name, fc.constantFrom('file', 'private', 'link')), {
  minLength: 1,
  maxLength: 4,
});

const archive = fc.constantFrom('a.zip', 'a.zip', 'a.zip', 'new.zip', 'absent/new.zip', 'dead.zip');
const gathering = fc.constantFrom(
  '',
  '',
  '--odd-names error',
  '--follow-symlinks',
  '--password other',
  '--encrypt aes128',
  '--prefix absent',
  '--split 64k',
  '--no-folder-entries',
);
const editing = fc.constantFrom('', '', '--in-place', '--overlay mods');
const line = fc
  .oneof(
    fc.tuple(
      fc.constantFrom('create -f', 'create', 'add', 'add -f'),
      archive,
      fc.oneof(fc.constant('d'), name),
      gathering,
    ),
    fc.tuple(
      fc.constantFrom('add', 'update', 'update --delete', 'update --compare content'),
      archive,
      fc.constant('d'),
      gathering,
      editing,
    ),
    fc.tuple(fc.constantFrom('rename a.zip', 'rename -f a.zip'), name, name, editing),
    fc.tuple(fc.constant('remove a.zip'), name, editing),
    fc.tuple(fc.constant('merge'), archive, fc.constant('b.zip')),
    fc.tuple(
      fc.constantFrom(
        'compact a.zip',
        'comment a.zip Hi',
        'comment a.zip PK\x05\x06',
        'repair b.zip -o new.zip',
      ),
    ),
  )
  .map((words) => words.join(' '));

export function compareDryRuns(seed: number, numRuns: number): void {
  const property = fc.property(
    entries,
    entries,
    files,
    fc.boolean(),
    line,
    (a, b, tree, isSecret, command) => {
      const desk = new Desk();
      for (const [at, [path, kind]] of tree.entries()) {
        rmSync(desk.path(path.split('/', 2).join('/')), { recursive: true, force: true });
        desk.write(path, '1');
        if (kind === 'private') chmodSync(desk.path(path), 0o600);
        if (kind === 'link') symlinkSync('nowhere', desk.path(`${path}.${at}`));
      }
      desk.rawZip(
        'b.zip',
        b.map((each) => [each, '']),
      );
      if (isSecret) desk.run('create a.zip d --password secret');
      else
        desk.rawZip(
          'a.zip',
          a.map((each) => [each, '']),
        );
      symlinkSync('absent/new.zip', desk.path('dead.zip'));
      const before = desk.state();
      const dry = desk.run(`${command} --dry-run`);
      expect(desk.state()).toEqual(before);
      const real = desk.run(command);
      expect(dry.status, `${dry.err}${real.err}`).toBe(real.status);
      // The real run words a missing folder otherwise, and warns of what a dry merge lists.
      if (!/absent\/|dead|^merge/.test(command)) expect(dry.err).toBe(real.err);
    },
  );
  fc.assert(property, { seed, numRuns, endOnFailure: true });
}
