// One run of one command: its signals, its messages and its exit status.
import type { Progress, ZipWarning } from '@zipwright/core';
import type { Flags } from './arguments/flags.js';
import { explain } from './explain.js';
import { escapeText } from './terminal/escape.js';
import { Output, OutputClosed } from './terminal/output.js';
import { ProgressBar } from './terminal/progress.js';
import { standardStream } from './terminal/standard-streams.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export class Session {
  readonly #controller = new AbortController();
  /** Aborts on Ctrl-C and its like. */
  readonly signal: AbortSignal = this.#controller.signal;
  readonly output: Output = new Output(this.signal, () => this.#bar?.clear());
  /** What to do when the command ends, last first. */
  readonly #cleanUps: (() => unknown)[] = [];
  readonly #said = new Set<string>();
  #bar: ProgressBar | undefined;

  constructor(readonly flags: Flags) {}

  /** Runs a command, and turns whatever happens into messages and an exit status. */
  async run(command: () => Promise<void>): Promise<void> {
    let received: NodeJS.Signals | undefined;
    const stop = (name: NodeJS.Signals): void => {
      received = name;
      // A second signal then ends the process at once.
      for (const other of SIGNALS) process.off(other, stop);
      this.#controller.abort();
    };
    for (const name of SIGNALS) process.on(name, stop);
    const attempt = async (step: () => unknown): Promise<void> => {
      try {
        await step();
      } catch (error) {
        // A writer reports what its destination threw as the cause of an error of its own.
        const isClosedPipe = ((error as Error)?.cause ?? error) instanceof OutputClosed;
        if (!received && !isClosedPipe) this.fail(error);
      }
    };
    await attempt(command);
    await attempt(() => this.output.flush());
    for (const cleanUp of this.#cleanUps.reverse()) await attempt(cleanUp);
    this.#bar?.clear();
    // Dying of the signal, unlike exiting, tells a shell to stop its loop or script as well.
    if (received) process.kill(process.pid, received);
    for (const name of SIGNALS) process.off(name, stop);
  }

  /** Has something released when the command ends, however it ends. */
  atEnd(cleanUp: () => unknown): void {
    this.#cleanUps.push(cleanUp);
  }

  /** The same for an open archive. One that was not committed is discarded. */
  own<T extends AsyncDisposable>(archive: T): T {
    this.atEnd(() => archive[Symbol.asyncDispose]());
    return archive;
  }

  /** Reports an error and makes the command end in failure. Each way out is given once. */
  fail(error: unknown): void {
    const { message, wayOut, status } = explain(error);
    process.exitCode ||= status;
    this.#say(`zipwright: ${message}`);
    if (wayOut && this.#isNew(wayOut)) this.#say(wayOut);
  }

  warn(message: string): void {
    if (!this.flags.quiet) this.#say(`zipwright: warning: ${message}`);
  }

  readonly onWarning = ({ code, message }: ZipWarning): void => {
    if (code !== 'GUESSED_ENCODING') this.warn(message);
    else if (this.#isNew(code))
      this.warn(`${message}. If names look wrong, try --encoding, as in --encoding 866.`);
  };

  /** Tells of a step under --verbose. */
  detail(message: string): void {
    if (this.flags.verbose) this.#say(message);
  }

  /** Prints the outcome, unless --quiet. */
  async conclude(message: string): Promise<void> {
    if (!this.flags.quiet) await this.output.line(escapeText(message));
  }

  /** A listener that draws the progress bar, where there is a terminal for one. */
  progress(): ((progress: Progress) => void) | undefined {
    if (this.flags.quiet || !process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.#bar ??= new ProgressBar(standardStream('stderr'));
    return (progress) => this.#bar?.update(progress);
  }

  /** Keeps the progress bar off the terminal during a dialogue. */
  withTerminal<T>(dialogue: () => Promise<T>): Promise<T> {
    return this.#bar ? this.#bar.hiddenDuring(dialogue) : dialogue();
  }

  #isNew(message: string): boolean {
    return this.#said.size < this.#said.add(message).size;
  }

  #say(line: string): void {
    this.#bar?.clear();
    standardStream('stderr').write(`${escapeText(line)}\n`);
  }
}
