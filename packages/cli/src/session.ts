// One run of one command: its signals, its messages and its exit status.
import type { Progress, ZipWarning } from '@zipwright/core';
import type { Flags } from './arguments/flags.js';
import { explain } from './explain.js';
import { type Colour, paint } from './terminal/colour.js';
import { escapeText } from './terminal/escape.js';
import { terminalWidth, wrap } from './terminal/layout.js';
import { say } from './terminal/messages.js';
import { Output, OutputClosed } from './terminal/output.js';
import { ProgressBar } from './terminal/progress.js';
import { formatDuration } from './terminal/quantities.js';
import { isTerminal, standardStream } from './terminal/standard-streams.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The steps that a dry run lists. */
const STEPS = {
  add: 'green',
  create: 'green',
  replace: 'yellow',
  overwrite: 'yellow',
  rename: 'yellow',
  comment: 'yellow',
  compact: 'yellow',
  undo: 'yellow',
  remove: 'red',
  skip: undefined,
} satisfies Record<string, Colour | undefined>;

export class Session {
  readonly #controller = new AbortController();
  /** Aborts on Ctrl-C and its like. */
  readonly signal: AbortSignal = this.#controller.signal;
  readonly output: Output = new Output(this.signal, () => this.#bar?.clear());
  /** What to do when the command ends, last first. */
  readonly #cleanUps: (() => unknown)[] = [];
  readonly #said = new Set<string>();
  #bar: ProgressBar | undefined;
  /** The archive that messages are about, where there are several. */
  #subject: string | undefined;
  /** Time spent in dialogues, and on earlier archives. */
  #uncountedSeconds = 0;
  #hasLostReader = false;
  #lastError: string | undefined;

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
    await this.#attempt(command);
    await this.#finish(0);
    // Dying of the signal, unlike exiting, tells a shell to stop its loop or script as well.
    // Windows cannot send SIGHUP, which there stands for a console that was closed.
    if (received) process.kill(process.pid, process.platform === 'win32' ? 'SIGINT' : received);
    for (const name of SIGNALS) process.off(name, stop);
  }

  /** Works on one of several archives. Messages name it, and its failure does not end the command. */
  async runPart(subject: string, work: () => Promise<void>): Promise<void> {
    const earlierCleanUps = this.#cleanUps.length;
    this.#subject = subject;
    await this.#attempt(work);
    await this.#finish(earlierCleanUps);
    this.#subject = undefined;
    this.#bar = undefined;
    this.#uncountedSeconds = process.uptime();
    this.signal.throwIfAborted();
    if (this.#hasLostReader) throw new OutputClosed();
  }

  /** Has something released when the command ends, however it ends. */
  atEnd(cleanUp: () => unknown): void {
    this.#cleanUps.push(cleanUp);
  }

  /** Closes an archive when the command ends. Changes that were not committed are discarded. */
  closeAtEnd<T extends AsyncDisposable>(archive: T): T {
    this.atEnd(() => archive[Symbol.asyncDispose]());
    return archive;
  }

  /** Reports an error and makes the command end in failure. Each way out is given once. */
  fail(error: unknown): void {
    const { message: cause, wayOut, status } = explain(error);
    const message = this.#withSubject(cause);
    process.exitCode ||= status;
    // A pipe that is cut short fails its entry, and then the whole, in the same words.
    if (message !== this.#lastError) this.#say(message, 'error');
    this.#lastError = message;
    if (wayOut && this.#isNew(wayOut)) this.#say(wayOut);
  }

  warn(message: string): void {
    if (!this.flags.quiet) this.#say(this.#withSubject(message), 'warning');
  }

  /** The code pages that have been guessed for the archives opened so far. */
  readonly codePages: Set<string> = new Set();

  readonly onWarning = ({ code, message }: ZipWarning): void => {
    if (code !== 'GUESSED_ENCODING') this.warn(message);
    else if (this.#isNew(`${code} ${this.#subject}`))
      this.warn(`${message}. If names look wrong, try --encoding, as in --encoding 866.`);
  };

  /** Tells of a step under --verbose. */
  printVerbose(message: string): void {
    if (!this.flags.verbose || this.flags.dryRun) return;
    this.#bar?.clear();
    standardStream('stderr').write(`${escapeText(message)}\n`);
  }

  /** Prints the outcome of a real run, unless --quiet. */
  async printOutcome(message: string): Promise<void> {
    if (!this.flags.quiet && !this.flags.dryRun)
      await this.output.line(
        wrap(escapeText(this.#withSubject(message)), terminalWidth('stdout')).join('\n'),
      );
  }

  /** Lists a step, if this is a dry run. */
  async listDryStep(step: keyof typeof STEPS, subject: string): Promise<void> {
    if (this.flags.dryRun)
      await this.output.line(`${paint('stdout', STEPS[step], step)} ${escapeText(subject)}`);
  }

  /** Whether a person sees standard error, and wants more than errors there. */
  get showsSummary(): boolean {
    return !this.flags.quiet && isTerminal('stderr');
  }

  /** The time that the work has taken, as it ends a closing line. */
  get elapsed(): string {
    const seconds = process.uptime() - this.#uncountedSeconds;
    return `in ${seconds < 60 ? `${seconds.toFixed(seconds < 1 ? 2 : 1)} s` : formatDuration(seconds)}`;
  }

  /** The closing line of a real run, which only a terminal gets. */
  printSummary(summary: string): void {
    if (this.showsSummary && !this.flags.dryRun) this.#say(this.#withSubject(`${summary} ${this.elapsed}`));
  }

  /** A listener that draws the progress bar, where there is a terminal for one. */
  progress(): ((progress: Progress) => void) | undefined {
    if (!this.showsSummary || process.env.TERM === 'dumb') return;
    this.#bar ??= new ProgressBar(standardStream('stderr'));
    return (progress) => this.#bar?.update(progress);
  }

  /** Keeps the progress bar off the terminal during a dialogue. */
  async withTerminal<T>(dialogue: () => Promise<T>): Promise<T> {
    const since = process.uptime();
    try {
      return await (this.#bar ? this.#bar.hiddenDuring(dialogue) : dialogue());
    } finally {
      this.#uncountedSeconds += process.uptime() - since;
    }
  }

  async #attempt(step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (error) {
      // A writer reports what its destination threw as the cause of an error of its own.
      if (((error as Error)?.cause ?? error) instanceof OutputClosed) this.#hasLostReader = true;
      else if (!this.signal.aborted) this.fail(error);
    }
  }

  /** Flushes the output, and runs all clean-ups but the first `kept`. */
  async #finish(kept: number): Promise<void> {
    await this.#attempt(() => this.output.flush());
    for (const cleanUp of this.#cleanUps.splice(kept).reverse()) await this.#attempt(cleanUp);
    this.#bar?.clear();
  }

  #withSubject(message: string): string {
    const subject = this.#subject;
    return subject === undefined || message.startsWith(`${subject}: `) ? message : `${subject}: ${message}`;
  }

  #isNew(message: string): boolean {
    if (this.#said.has(message)) return false;
    this.#said.add(message);
    return true;
  }

  #say(message: string, kind?: 'error' | 'warning'): void {
    this.#bar?.clear();
    say(message, kind);
  }
}
