import { Command } from 'commander';
import { escapeText } from '../terminal/escape.js';
import { standardStream } from '../terminal/standard-streams.js';
import { COMMANDS, type CommandSpec } from './commands.js';
import { flagProblem } from './consistency.js';
import { general, limits } from './options.js';

const CLOSING = `
An archive is a file, - for standard input or output, or a URL where it is only read.
Exit status: 0 done, 1 the archive or the disk was at fault, 2 wrong usage.
For a command's flags and examples: zipwright COMMAND --help`;

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  zipwright ${line}`).join('\n')}`;
}

/** Commander's message as two lines: the cause, and its suggestion or else the way to the help. */
function usageError(text: string, helpCommand: string): string {
  const [, cause, suggestion] = /^(?:error: )?(.*?)(?:\n\((Did you mean .*)\))?\n$/s.exec(text) ?? ['', text];
  return `zipwright: ${escapeText(cause)}\n${suggestion ?? `For the usage, run: ${helpCommand} --help`}\n`;
}

function addCommand(root: Command, spec: CommandSpec): void {
  const command = root.command(spec.usage).description(spec.summary);
  const name = command.name();
  const readsArchive = name !== 'create';
  for (const option of [...spec.options, ...general, ...(readsArchive ? limits : [])])
    command.addOption(option);
  command
    .configureOutput({ outputError: (text, write) => write(usageError(text, `zipwright ${name}`)) })
    .addHelpText('after', () => examples(spec.examples.map((example) => `${name} ${example}`)))
    .action(async () => {
      const [archive, ...rest] = command.args;
      const flags = { ...root.opts(), ...command.opts() };
      const problem = flagProblem(flags, name === 'merge' ? rest : readsArchive ? [archive] : []);
      if (archive === '') command.error("the archive's name is empty");
      if (problem) command.error(problem);
      return (await spec.load())(flags, archive, rest);
    });
}

/** `first` is the first argument. */
export function program(version: string, first: string | undefined): Command {
  const root = new Command('zipwright')
    .description('Create, read and edit ZIP archives.')
    .usage('<command> <archive> [options]')
    .version(version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', 'Show the help of a command')
    // Else a value such as `--comment -very-` would be taken for one of the general flags.
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options] ', '')}`,
    })
    .configureOutput({
      writeOut: (text) => standardStream('stdout').write(text),
      writeErr: (text) => standardStream('stderr').write(text),
      outputError: (text, write) => write(usageError(text, 'zipwright')),
    })
    .addHelpText('after', () => {
      const firsts = ['create site.zip public', 'list site.zip', 'extract site.zip -d out'];
      return `${examples(firsts)}\n${CLOSING}`;
    });
  for (const option of general) root.addOption(option);
  // Setting up every command takes longer than listing a small archive.
  const chosen = COMMANDS.find(({ usage }) => usage.split(' ')[0] === first);
  for (const spec of chosen ? [chosen] : COMMANDS) addCommand(root, spec);
  return root;
}
