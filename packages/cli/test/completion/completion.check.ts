// Presses Tab in the real shells.
import { expect, test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

/** What is typed before Tab, and the line that results. */
const COMPLETIONS = [
  ['ext', 'extract'],
  ['--threads 2 -q upd', '--threads 2 -q update'],
  ['x --overw', 'x --overwrite'],
  ['--password list c --no-r', '--password list c --no-recursion'],
  ['list a.zip --sort rat', 'list a.zip --sort ratio'],
  ['list a.zip --sort=rat', 'list a.zip --sort=ratio'],
  ['create a.zip --method bz', 'create a.zip --method bzip2'],
  ['list my', 'list my archive.zip'],
  ['extract a.zip -d ou', 'extract a.zip -d outer'],
  ['create a.zip --password-file outl', 'create a.zip --password-file outline'],
  ['create a.zip --password outl', 'create a.zip --password outl'],
  ['list --overw', 'list --overw'],
  ['completion z', 'completion zsh'],
  ['help mer', 'help merge'],
];

function desk(shell: string, path = 'script'): Desk {
  const desk = new Desk({ 'my archive.zip': '', 'outer/file': '', outline: '' });
  desk.write(path, desk.ok(`completion ${shell}`).out);
  return desk;
}

const ECHO = 'zipwright() { echo "<<$*>>"; }; PS1="ready> "';

test.for([
  ['bash', 'sourced', 'script', 'source ./script'],
  ['zsh', 'sourced', 'script', 'autoload compinit; compinit -u -D; source ./script'],
  [
    'zsh',
    'in fpath',
    'functions/_zipwright',
    'fpath=($PWD/functions $fpath); autoload compinit; compinit -u -D',
  ],
])('%s, %s', ([shell, , path, setUp], context) => {
  needTools(context, shell, 'python3');
  const here = desk(shell, path);
  here.write('.zshrc', `${setUp}; ${ECHO}`);
  const start = shell === 'bash' ? 'bash --noprofile --rcfile .zshrc' : 'ZDOTDIR=$PWD zsh -d';
  const typed = COMPLETIONS.map(([line]) => `zipwright ${line}\t\r`);
  const { screen } = here.onTerminal(`HOME=$PWD ${start} -i`, ...typed, 'exit\r');
  const lines = [...screen.matchAll(/<<(.*?)\/?>>/g)].map((match) => match[1]);
  expect(lines).toEqual(COMPLETIONS.map(([, line]) => line));
});

test('fish', (context) => {
  needTools(context, 'fish');
  const here = desk('fish');
  const requests = COMPLETIONS.map(
    ([line]) => `echo (complete -C 'zipwright ${line}' | string split -f1 \\t)[1]`,
  );
  const script = ['function zipwright; end', 'source script', ...requests].join('\n');
  const offers = here.tool('env', [`HOME=${here.folder}`, 'fish', '-c', script]).split('\n');
  const lines = COMPLETIONS.map(([line], index) =>
    line.replace(/\S+$/, (word) => offers[index].replace(/\/$/, '') || word),
  );
  expect(lines).toEqual(COMPLETIONS.map(([, line]) => line));
});
