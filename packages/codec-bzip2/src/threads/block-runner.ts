import type { DecompressContext } from '@zipwright/core';
import { discard } from '../discard.js';

/** A job or a result. Its bytes have a buffer to themselves, which the receiver frees. */
export interface Parcel {
  readonly bytes: Uint8Array;
}

/** One entry's use of worker threads. */
export interface Workers<Job, Result> {
  readonly count: number;
  /** Copies the job. Never rejects: `undefined` means that no worker could do it. */
  run(job: Job): Promise<Result | undefined>;
  /** Drops the entry's jobs. With `keepWarm`, idle workers wait a moment for the next entry. */
  release(keepWarm: boolean): void;
}

/** Gives `undefined` when only one thread is to be used. */
export type HireWorkers<Job, Result> = (threads?: number) => Promise<Workers<Job, Result> | undefined>;

/** With less content than this, starting workers costs more than they save. */
const LARGE_ENTRY = 2_000_000;

/** Lets timers, I/O and an abort through. Unlike a timer, a message is not throttled in a hidden tab. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Runs the blocks of one entry: on workers once it proves large, and on this thread otherwise. */
export class BlockRunner<Job extends Parcel, Result> {
  readonly #work: (job: Job) => Result;
  readonly #context: DecompressContext;
  #hire: HireWorkers<Job, Result> | undefined;
  #workers: Workers<Job, Result> | undefined;
  #content = 0;
  #ranHere = false;
  #finished = false;

  constructor(
    work: (job: Job) => Result,
    hire: HireWorkers<Job, Result> | undefined,
    context: DecompressContext,
  ) {
    this.#work = work;
    this.#hire = hire;
    this.#context = context;
  }

  /** How many blocks to keep started. Two for each worker, so that one slow block stalls none. */
  get depth(): number {
    return this.#workers ? 2 * this.#workers.count : 1;
  }

  /** Notes `count` more bytes of content. */
  async advance(count: number): Promise<void> {
    const { size = 0, threads, signal } = this.#context;
    signal?.throwIfAborted();
    this.#content += count;
    const hire = this.#hire;
    if (!hire || Math.max(size, this.#content) < LARGE_ENTRY) return;
    this.#hire = undefined;
    this.#workers = await hire(threads);
  }

  /** Returns a function that gives the result, and does the work itself if no worker has. */
  start(job: Job): () => Promise<Result> {
    const running = this.#workers?.run(job);
    return async () => {
      const result = await running;
      if (result === undefined) {
        if (this.#ranHere) await nextTask();
        this.#ranHere = true;
      }
      this.#context.signal?.throwIfAborted();
      const done = result ?? this.#work(job);
      discard(job.bytes);
      return done;
    };
  }

  /** Says that the entry ran to its end. */
  finish(): void {
    this.#finished = true;
  }

  release(): void {
    this.#workers?.release(this.#finished);
  }
}
