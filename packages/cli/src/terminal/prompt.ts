import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';
import { Failure } from '../failure.js';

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

/** Asks each question without echoing the answer. Gives `undefined` when there is no terminal. */
export async function askSecretly(questions: string[], signal: AbortSignal): Promise<string[] | undefined> {
  const input = openKeyboard();
  if (!input) return;
  // With no output, readline still edits the line and shows none of it.
  const keyboard = createInterface({ input, terminal: true, historySize: 0, signal });
  keyboard.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  const lines = keyboard[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const question of questions) {
      process.stderr.write(question);
      const { value } = await lines.next();
      process.stderr.write('\n');
      signal.throwIfAborted();
      if (!value) throw new Failure('No password was typed');
      answers.push(value);
    }
    return answers;
  } finally {
    keyboard.close();
    if (input !== process.stdin) input.destroy();
  }
}
