// From the words of a command line to a command, its flags and its other arguments.
import { existsSync } from 'node:fs';
import { UsageError } from '../failure.js';
import { type CommandSpec, findCommand, optionsOf, ROOT_OPTIONS } from './commands.js';
import { flagProblem } from './consistency.js';
import { type Flag, findFlag } from './flag.js';
import { FlagReader } from './flag-reader.js';
import type { Flags } from './flags.js';

export class UnknownCommand extends UsageError {
  constructor(readonly word: string) {
    super(`unknown command '${word}'`);
  }
}

/** A command line that has been read up to its command. */
export interface CommandLine {
  readonly flags: Flags;
  readonly spec: CommandSpec | undefined;
  /** What follows the command. */
  readonly words: readonly string[];
}

function isFlag(word: string): boolean {
  return word.length > 1 && word.startsWith('-');
}

/** An archive alone stands for `list`. */
function impliedCommand([first, second]: readonly string[]): CommandSpec | undefined {
  // A mistyped command has no dot, slash or colon.
  if (!/[./\\:]/.test(first) && (second !== undefined || !existsSync(first))) throw new UnknownCommand(first);
  if (second === undefined || isFlag(second)) return findCommand('list');
  // To zip this adds files, and to unzip it extracts them. To list them would look like success.
  throw new UsageError(
    `A command must come before ${first}`,
    `To put files in it, run: zipwright ${existsSync(first) ? 'add' : 'create'} ${first} PATH…`,
  );
}

export function readCommand(given: readonly string[]): CommandLine {
  const words = [...given];
  const reader = new FlagReader(ROOT_OPTIONS, words);
  while (words.length && isFlag(words[0]) && words[0] !== '--') reader.read();
  if (words[0] === '--') words.shift();
  const flags = reader.flags();
  if (words.length === 0 || flags.version) return { flags, spec: undefined, words: [] };
  const spec = findCommand(words[0]);
  return spec ? { flags, spec, words: words.slice(1) } : { flags, spec: impliedCommand(words), words };
}

/** `-9` and its like can be a name or a comment, but never an archive or a file. */
function isOperand(word: string, { usage }: CommandSpec, earlier: number): boolean {
  return (
    !isFlag(word) || (earlier > 0 && !/path|source|<b>/.test(usage) && /^-\d*\.?\d+(e[+-]?\d+)?$/.test(word))
  );
}

function checkOperands({ name, usage }: CommandSpec, operands: readonly string[]): void {
  const places = usage.split(' ');
  const missing = /^<(\w+)/.exec(places[operands.length] ?? '');
  if (missing) throw new UsageError(`missing required argument '${missing[1]}'`);
  if (operands.length > places.length && !usage.includes('...'))
    throw new UsageError(`too many arguments: ${name} takes ${usage}`);
  if (operands[0] === '') throw new UsageError("the archive's name is empty");
}

function readWords(spec: CommandSpec, known: Flag[], reader: FlagReader, words: string[]): string[] {
  const operands: string[] = [];
  const needed = spec.usage.match(/<|\[path/g)?.length ?? 0;
  const base = findFlag(known, '-C');
  let listing: Flag | undefined;
  while (words.length && words[0] !== '--') {
    const word = words[0];
    if (isOperand(word, spec, operands.length)) {
      // A document turns the dashes of a flag into one long dash.
      if (operands.length === 0 && /^[\u2010-\u2015\u2212]+[a-z\d-]+$/i.test(word))
        throw new UsageError(`${word} starts with a typographic dash`, 'Type a flag with plain hyphens.');
      if (listing) reader.set(listing, word);
      else operands.push(word);
      words.shift();
      continue;
    }
    const isComplete = operands.length >= needed;
    const folder = reader.get(base);
    const flag = reader.read();
    // In zip and unzip, all the words after -x are left out. To take them for paths would do the opposite.
    listing = isComplete && flag.short === '-x' && /^-[^-]*x$/.test(word) ? flag : undefined;
    // In tar, each -C holds for the paths after it.
    if (isComplete && folder !== undefined && folder !== reader.get(base))
      throw new UsageError(
        '-C holds for all paths, so it can be given only once',
        'Run add for the second folder.',
      );
  }
  return operands.concat(words.slice(1));
}

function asksForHelp(known: readonly Flag[], words: readonly string[]): boolean {
  const at = words.findIndex((word) => word === '--' || word === '-h' || word === '--help');
  return at >= 0 && words[at] !== '--' && !findFlag(known, words[at - 1] ?? '')?.value;
}

/** Reads what follows the command. With --help, nothing else is checked. */
export function readArguments(spec: CommandSpec, line: CommandLine): { flags: Flags; operands: string[] } {
  const words = [...line.words];
  const known = optionsOf(spec);
  const reader = new FlagReader(known, words);
  if (line.flags.help || asksForHelp(known, words)) return { flags: { help: true }, operands: [] };
  const operands = readWords(spec, known, reader, words);
  const flags = reader.flags(line.flags);
  checkOperands(spec, operands);
  const read = { create: [], merge: operands.slice(1), diff: operands }[spec.name] ?? operands.slice(0, 1);
  const problem = flagProblem(flags, read);
  if (problem) throw new UsageError(problem);
  return { flags, operands };
}
