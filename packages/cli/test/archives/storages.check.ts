import { expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { Desk } from '../support/command.js';

/** Refuses to rename onto the archive, as Windows does while it is open, and dies once it has been moved away. */
const CRASH = `const fs = require('fs');
const { rename } = fs;
const refuse = (done) => done(Object.assign(new Error('EPERM'), { code: 'EPERM', syscall: 'rename' }));
fs.link = (from, to, done) => refuse(done);
fs.rename = (from, to, done) => {
  if (to.endsWith('.zip') && fs.existsSync(to)) return refuse(done);
  rename(from, to, (error) => (/\\.zip(\\.001)?$/.test(from) ? process.kill(process.pid, 'SIGKILL') : done(error)));
};`;

const LINES = [
  'add a.zip new -f',
  'update a.zip new',
  'merge a.zip b.zip',
  'create a.zip new',
  'comment a.zip Hi',
];

test.for(['', '--split 64k', '--split 64k --split-style binary'])(
  'an archive that a crash has set aside still exists (%s)',
  (shape) => {
    for (const line of LINES) {
      const desk = new Desk({ old: noise(150_000), new: 'new', 'crash.cjs': CRASH });
      desk.ok('create b.zip new');
      desk.ok(`create a.zip old ${shape}`);
      const env = { NODE_OPTIONS: '--require ./crash.cjs' };
      expect(desk.run(`create a.zip old new -f ${shape}`, { env }).signal).toBe('SIGKILL');

      expect(desk.run(line).status, line).toBe(line.startsWith('create') ? 1 : 0);
      desk.ok('repair a.zip');
      expect(desk.ok('cat a.zip old').bytes.equals(desk.read('old')), line).toBe(true);
    }
  },
);

test('an archive may have a name that leaves no room for the number of a volume', () => {
  new Desk({ x: '' }).ok(`add ${'n'.repeat(250)}.zip x`);
});
