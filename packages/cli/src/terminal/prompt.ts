// Questions to the person at the terminal.
import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';
import { Failure } from '../failure.js';
import { escapeText } from './escape.js';
import { terminalWidth, wrap } from './layout.js';

/** Shows a question, and gives the line that is typed, or `undefined` after Ctrl-D. */
type Ask = (question: string) => Promise<string | undefined>;

/** Standard input may carry the archive or a list of files while a person still sits at the terminal. */
function openKeyboard(): ReadStream | undefined {
  if (process.stdin.isTTY) return process.stdin;
  if (!process.stderr.isTTY) return;
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return;
  }
}

/** Gives `undefined` when there is no terminal. */
async function converse<T>(
  isSecret: boolean,
  signal: AbortSignal,
  dialogue: (ask: Ask) => Promise<T>,
): Promise<T | undefined> {
  const input = openKeyboard();
  if (!input) return;
  // With no output, readline still edits the line and shows none of it. Otherwise the terminal does both.
  const keyboard = createInterface({ input, terminal: isSecret, historySize: 0, signal });
  // On Windows, `process.kill` would end the process before it has cleaned up.
  keyboard.on('SIGINT', () => process.emit('SIGINT', 'SIGINT'));
  const lines = keyboard[Symbol.asyncIterator]();
  try {
    return await dialogue(async (question) => {
      const rows = question.split('\n').flatMap((row) => wrap(escapeText(row), terminalWidth('stderr') - 2));
      process.stderr.write(`${rows.join('\n')} `);
      const { value } = await lines.next();
      if (isSecret || value === undefined) process.stderr.write('\n');
      signal.throwIfAborted();
      return value;
    });
  } finally {
    keyboard.close();
    if (input !== process.stdin) input.destroy();
  }
}

/** Asks each question without echoing the answer. Gives `undefined` when there is no terminal. */
export function askSecretly(questions: string[], signal: AbortSignal): Promise<string[] | undefined> {
  return converse(true, signal, async (ask) => {
    const answers: string[] = [];
    for (const question of questions) {
      const answer = await ask(question);
      if (!answer) throw new Failure('No password was typed');
      answers.push(answer);
    }
    return answers;
  });
}

/** Asks until a pattern matches the answer, and gives its key. Gives `undefined` when nobody answers. */
export function askChoice<Choice extends string>(
  question: string,
  choices: Record<Choice, RegExp>,
  signal: AbortSignal,
): Promise<Choice | undefined> {
  return converse(false, signal, async (ask) => {
    for (let answer = await ask(question); answer !== undefined; answer = await ask(question)) {
      const typed = answer.trim();
      const choice = (Object.keys(choices) as Choice[]).find((key) => choices[key].test(typed));
      if (choice) return choice;
    }
  });
}
