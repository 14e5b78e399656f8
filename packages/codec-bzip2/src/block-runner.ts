import type { DecompressContext } from '@zipwright/core';
import { type Steps, wait } from '@zipwright/core/plugin';
import { type Parcel, type ThreadPool, threadPool } from '@zipwright/threads';
import { freeBuffer } from './free-buffer.js';

/** With less content than this, starting workers costs more than they save. */
const LARGE_ENTRY = 2_000_000;
/** Each worker holds some tens of megabytes, so more than this must be asked for. */
const MOST_THREADS = 4;

/** One pool for each script, which all entries share. */
const pools = new Map<string, unknown>();

/** Runs the blocks of one entry: on workers once it proves large, and on this thread otherwise. */
export class BlockRunner<Job extends Parcel, Result extends Parcel> {
  readonly #work: (job: Job) => Result;
  readonly #pool: ThreadPool<Job, Result>;
  readonly #context: DecompressContext;
  #content = 0;

  /** `script` does the same `work` in a worker. */
  constructor(work: (job: Job) => Result, script: string, context: DecompressContext) {
    if (!pools.has(script)) pools.set(script, threadPool({ work, script, defaultLimit: MOST_THREADS }));
    this.#work = work;
    this.#pool = pools.get(script) as ThreadPool<Job, Result>;
    this.#context = context;
  }

  /** How many blocks to keep started. Two for each worker, so that one slow block stalls none. */
  get depth(): number {
    const { size = 0, threads } = this.#context;
    const width = Math.max(size, this.#content) < LARGE_ENTRY ? 1 : this.#pool.width(threads);
    return width > 1 ? 2 * width : 1;
  }

  /** Notes `count` more bytes of content. */
  advance(count: number): void {
    this.#content += count;
  }

  *#runOnThisThread(job: Job): Steps<Result> {
    // A block is long work, so the event loop gets its turn first.
    yield;
    const result = this.#work(job);
    freeBuffer(job.bytes);
    return result;
  }

  /** Returns the steps that give the result. The job's bytes have a buffer to themselves, which is freed. */
  start(job: Job): Steps<Result> {
    if (this.depth === 1) return this.#runOnThisThread(job);
    const result = this.#pool.delegate(job, this.#context.threads).finally(() => freeBuffer(job.bytes));
    // Nobody takes the steps of a block that was started in vain.
    result.catch(() => {});
    return wait(result);
  }
}
