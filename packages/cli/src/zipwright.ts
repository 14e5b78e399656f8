#!/usr/bin/env node
import manifest from '../package.json' with { type: 'json' };
import { type CommandLine, readArguments, readCommand, UnknownCommand } from './arguments/command-line.js';
import { type CommandSpec, findCommand } from './arguments/commands.js';
import { withHint } from './arguments/near-misses.js';
import { Failure } from './failure.js';
import { standardStream } from './terminal/standard-streams.js';

function print(text: string): void {
  standardStream('stdout').write(text);
}

async function showHelp(
  spec: CommandSpec | undefined,
  stream: 'stdout' | 'stderr' = 'stdout',
): Promise<void> {
  standardStream(stream).write((await import('./arguments/help.js')).helpText(spec, stream));
}

async function run(line: CommandLine): Promise<void> {
  const { spec } = line;
  if (line.flags.version) return print(`${manifest.version}\n`);
  if (!spec && !line.flags.help) process.exitCode = 2;
  if (!spec) return showHelp(undefined, line.flags.help ? 'stdout' : 'stderr');
  const { flags, operands } = readArguments(spec, line);
  const [first, ...rest] = operands;
  if (flags.help) return showHelp(spec);
  if (spec.load) return (await spec.load())(flags, first, rest);
  if (spec.name === 'completion')
    return print((await import('./completion/completion.js')).completionScript(first));
  if (first !== undefined && !findCommand(first)) throw new UnknownCommand(first);
  return showHelp(first === undefined ? undefined : findCommand(first));
}

async function main(given: string[]): Promise<void> {
  let line: CommandLine | undefined;
  try {
    const isWindows = process.platform === 'win32';
    line = readCommand(isWindows ? (await import('./arguments/windows-quotes.js')).unquote(given) : given);
    await run(line);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const { message, wayOut, status } = withHint(error, line?.spec, given);
    const { say } = await import('./terminal/messages.js');
    process.exitCode = status;
    say(message, 'error');
    say(wayOut as string);
  }
}

void main(process.argv.slice(2));
