// The asynchronous driver. It runs jobs on the spot for as long as nothing has to be waited for, so it awaits
// once for a whole batch of small entries: for the storage, for a codec's threads, or for the event loop's turn.
import { ignore, onAbort, opening, unlessAborted } from '../base/abort.js';
import { isPromise, type Steps, startSteps } from '../base/steps.js';
import type { Settings } from '../entry/settings.js';
import type { Transaction } from '../plugins/storage.js';
import { directoryJob, startContext } from './job/ends.js';
import { failureOf, type Job, type WriteContext } from './job/job.js';
import type { WritingOptions } from './options.js';
import { Records } from './output/directory.js';
import { Output } from './output/output.js';

/** Bounds what the jobs that are prepared ahead of their turn hold. */
const MOST_WEIGHT = 0x800000;
/** What a job weighs beyond its bytes. */
const JOB_WEIGHT = 0x1000;
/** How long an abort waits for a call that may have stalled. After that, the clean-up goes on whenever it returns. */
const PATIENCE_MS = 1000;

/** Whether the promise settles before the patience runs out. */
function endsSoon(call: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS, false);
    void call.catch(ignore).then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** A job's place in the queue. */
interface Turn {
  readonly job: Job;
  readonly onRecord: ((record: Uint8Array | undefined) => void) | undefined;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  weight: number;
  /** The job's `prepare`, if that had to wait. */
  preparing: Promise<void> | undefined;
  next: Turn | undefined;
}

/** Makes the transaction. `signal` aborts whenever the archive is given up, and `abort` gives it up. */
export type Begin = (
  signal: AbortSignal,
  abort: (reason: unknown) => void,
) => Transaction | Promise<Transaction>;

/**
 * Prepares jobs side by side, within a memory bound, and writes them in the order in which they came. Its first
 * failure aborts it.
 */
export class Queue {
  readonly context: WriteContext;
  readonly records: Records = new Records();
  #first: Turn | undefined;
  #last: Turn | undefined;
  #unprepared: Turn | undefined;
  #weight = 0;
  #isPreparing = false;
  #isWriting = false;
  #hasLanded = false;
  #committing: Promise<void> | undefined;
  #aborting: Promise<void> | undefined;

  private constructor(
    output: Output,
    private readonly options: WritingOptions,
    settings: Settings,
    private readonly controller: AbortController,
    private readonly ignoreSignal: (() => void) | undefined,
  ) {
    this.context = startContext(output, options, settings, controller.signal);
    onAbort(controller.signal, (reason) => this.abort(reason));
  }

  static async begin(
    begin: Begin,
    { keep, isStream }: { readonly keep: number; readonly isStream: boolean },
    options: WritingOptions,
    settings: Settings,
  ): Promise<Queue> {
    options.signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = (reason: unknown): void => controller.abort(reason);
    const ignoreSignal = options.signal && onAbort(options.signal, abort);
    try {
      const beginning = Promise.resolve(begin(controller.signal, abort));
      const transaction = await opening(beginning, (late) => late.abort(), controller.signal);
      return new Queue(new Output(transaction, keep, isStream), options, settings, controller, ignoreSignal);
    } catch (error) {
      ignoreSignal?.();
      throw error;
    }
  }

  /**
   * Resolves when the job is written. It rejects only after everything has been released, so that a caller may exit
   * at once. Without `onRecord`, the job's record goes to `records`.
   */
  push(job: Job, onRecord?: Turn['onRecord']): Promise<void> {
    const pushed = new Promise<void>((resolve, reject) => {
      const turn = { job, onRecord, resolve, reject, weight: 0, preparing: undefined, next: undefined };
      if (this.#first && this.#last) this.#last.next = turn;
      else this.#first = turn;
      this.#last = turn;
      this.#unprepared ??= turn;
    });
    // Calls need not be awaited: `finish` reports the same failure.
    pushed.catch(ignore);
    if (this.#aborting) this.#aborting = this.#aborting.then(() => this.#failAll());
    else this.#prepare();
    return pushed;
  }

  /** Writes the directory and commits. */
  async finish(comment: Uint8Array): Promise<void> {
    const { output } = this.context;
    const { signal } = this.controller;
    await this.push(directoryJob(this.records, comment, this.options));
    try {
      signal.throwIfAborted();
      // A storage's commit must be seen to its end, but a stream's last step may never come.
      this.#committing = unlessAborted(output.commit(), output.isStream ? signal : undefined);
      await this.#committing;
      this.ignoreSignal?.();
      this.#hasLanded = true;
    } catch (error) {
      await this.abort(error);
      throw signal.reason;
    }
  }

  /** Fails every job, and resolves when inputs and transaction are released. It never rejects. */
  abort(reason: unknown): Promise<void> {
    if (this.#hasLanded) return Promise.resolve();
    this.ignoreSignal?.();
    // The clean-up starts later, since a job may be calling from the middle of a step.
    this.#aborting ??= Promise.resolve().then(async () => {
      await this.#committing?.catch(ignore);
      if (!this.#hasLanded) await this.#abortOutput();
      await this.#failAll();
    });
    this.controller.abort(reason);
    return this.#aborting;
  }

  #prepare(): void {
    if (!this.#isPreparing && this.#unprepared && this.#weight < MOST_WEIGHT) this.#start(this.#prepareAll());
  }

  #write(): void {
    if (!this.#isWriting) this.#start(this.#writeAll());
  }

  /** Gives a promise if the steps have to wait. Their failure aborts the queue. */
  #start(steps: Steps, job?: Job): Promise<void> | undefined {
    try {
      const running = startSteps(steps, this.controller.signal);
      return isPromise(running) ? running.catch((error) => this.#fail(error, job)) : undefined;
    } catch (error) {
      return this.#fail(error, job);
    }
  }

  #fail(error: unknown, job: Job | undefined): undefined {
    void this.abort(job ? failureOf(job, error) : error);
  }

  *#prepareAll(): Steps {
    this.#isPreparing = true;
    for (let turn = this.#unprepared; turn && this.#weight < MOST_WEIGHT; turn = this.#unprepared) {
      yield;
      const { job } = turn;
      turn.preparing = job.prepare && this.#start(job.prepare(this.context), job);
      turn.weight = (job.weight ?? 0) + JOB_WEIGHT;
      this.#weight += turn.weight;
      this.#unprepared = turn.next;
      this.#write();
    }
    this.#isPreparing = false;
  }

  *#writeAll(): Steps {
    this.#isWriting = true;
    for (let turn = this.#first; turn && turn !== this.#unprepared; turn = this.#first) {
      const { job, onRecord, preparing } = turn;
      try {
        yield preparing;
        this.controller.signal.throwIfAborted();
        const record = yield* job.write(this.context);
        if (onRecord) onRecord(record);
        else this.records.add(record);
        if (!turn.next) yield* this.context.output.idle();
        const releasing = job.release?.();
        if (isPromise(releasing)) yield releasing;
      } catch (error) {
        throw failureOf(job, error);
      }
      turn.resolve();
      this.#first = turn.next;
      this.#weight -= turn.weight;
      this.#prepare();
    }
    this.#isWriting = false;
  }

  async #abortOutput(): Promise<void> {
    const { output } = this.context;
    // A storage is promised one call at a time, but a stream's write may never return.
    const idle = Promise.resolve(output.isStream || output.running).catch(ignore);
    const aborted = idle.then(() => output.abort()).catch(ignore);
    if (await endsSoon(idle)) await aborted;
  }

  async #failAll(): Promise<void> {
    const failed: Turn[] = [];
    for (let turn = this.#first; turn; turn = turn.next) failed.push(turn);
    this.#first = undefined;
    // Side by side, because an input may not close before its stalled read returns.
    const releases = failed.map(async ({ job, preparing }) => {
      await preparing;
      await job.release?.();
    });
    await endsSoon(Promise.allSettled(releases));
    for (const { reject } of failed) reject(this.controller.signal.reason);
  }
}
