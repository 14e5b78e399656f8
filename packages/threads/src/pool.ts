import { pace, returnMemory, takeMemory } from '@zipwright/core/plugin';
import type { Parcel } from './messages.js';
import type { Platform } from './platform.js';
import { Thread } from './thread.js';

/** One kind of work, in a form for each side. */
export interface PoolOptions<Job, Result> {
  /** Does a job on the calling thread. */
  work(job: Job): Result;
  /** The source of a script that imports nothing and calls `serve` with the same work. */
  readonly script: string;
  /** What each worker's `serve` is given, such as a compiled `WebAssembly.Module`. */
  readonly setup?: unknown;
  /** The most threads to use unless more are asked for, since each worker takes memory. */
  readonly defaultLimit: number;
}

/**
 * Workers that all callers share. A `cost` is a guess at a job's time in milliseconds, and `threads` is the
 * most threads to keep busy, by default one for each core.
 */
export interface ThreadPool<Job, Result> {
  /** How many threads there would be. */
  width(threads?: number): number;
  /**
   * For jobs of a few milliseconds at most. Gives the job to a worker if one has room for it, and
   * otherwise does it on the spot, so the calling thread is one of the `threads`. The job's bytes may change
   * once this returns, but its other fields must stay as they are until it is done.
   */
  share(job: Job, cost: number, threads?: number): Result | Promise<Result>;
  /**
   * For jobs too long for the event loop. The calling thread does one only if no worker starts, or its worker is lost.
   * The job's bytes must stay as they are until the promise settles.
   */
  delegate(job: Job, threads?: number): Promise<Result>;
  /** Whether `share` would give a job to a worker now, for a caller that has a cheaper way to do it itself. */
  hasRoom(threads?: number): boolean;
  /** Announces work that will be shared, so that the workers it merits start now. */
  expect(cost: number, threads?: number): void;
}

/** A worker takes about this long to start, so one starts for each such amount of work that found none idle. */
const START_MS = 25;
/** Work with a longer gap before it is a new task, so a trickle of small ones never adds up to a worker. */
const GAP_MS = 250;
/** A worker's queue must outlast the calling thread's slices, between which it is refilled. */
const QUEUE_MS = 12;
/** Sending a job and taking its result costs the calling thread about this much. */
const SENDING_MS = 0.03;
/** The trip to a worker and back costs a caller who waits for it more than a shorter job does. */
const BRIEF_MS = 0.5;
/** How much work such a caller does itself, before a worker is tried again. */
const PAUSE_MS = 30;
/** How long after a failed start another is tried, since a shortage may pass. */
const RETRY_MS = 10_000;

export class Pool<Job extends Parcel, Result extends Parcel> implements ThreadPool<Job, Result> {
  readonly #platform: Platform;
  readonly #options: PoolOptions<Job, Result>;
  #threads: Thread<Job, Result>[] = [];
  #defaultWidth: number | undefined;
  /** When a worker last failed to start, as under a content security policy or for want of file descriptors. */
  #failedAt: number | undefined;
  #unmetCost = 0;
  #lastUnmet = 0;
  #pauseLeft = 0;
  #calls = 0;

  constructor(platform: Platform, options: PoolOptions<Job, Result>) {
    this.#platform = platform;
    this.#options = options;
  }

  width(threads?: number): number {
    const most = this.#isBackingOff() ? this.#threads.length + 1 : Infinity;
    if (threads !== undefined) return Math.min(threads, most);
    this.#defaultWidth ??= Math.min(this.#platform.cores(), this.#options.defaultLimit);
    return Math.min(this.#defaultWidth, most);
  }

  share(job: Job, cost: number, threads?: number): Result | Promise<Result> {
    const call = ++this.#calls;
    if (cost < SENDING_MS) return this.#options.work(job);
    if (cost < BRIEF_MS && this.#pauseLeft > 0) {
      this.#pauseLeft -= cost;
      return this.#options.work(job);
    }
    const thread = this.#leastLoaded(this.width(threads) - 1, true);
    const wasIdle = thread?.load === 0;
    if (!wasIdle) this.expect(cost, threads);
    if (!thread || thread.load >= QUEUE_MS) return this.#options.work(job);
    // Should the worker be lost, so is all that moved to it, and the caller has reused its own bytes by then.
    const bytes = takeMemory(job.bytes.length);
    bytes.set(job.bytes);
    const room = job.into?.length;
    return thread.add(job, cost).then((result) => {
      if (!result) return this.#workHere({ ...job, bytes }, room);
      returnMemory(bytes);
      // No other job came meanwhile, so the caller waits for each.
      if (wasIdle && call === this.#calls && cost < BRIEF_MS) this.#pauseLeft = PAUSE_MS;
      return result;
    });
  }

  async delegate(job: Job, threads?: number): Promise<Result> {
    const width = this.width(threads);
    const workers = width > 1 ? width : 0;
    if (this.#threads.length < workers && this.#leastLoaded(workers, false)?.load !== 0) this.#start();
    const room = job.into?.length;
    const result = await this.#leastLoaded(workers, false)?.add(job, QUEUE_MS);
    return result ?? this.#workHere(job, room);
  }

  /** Does a job that no worker did. `room` is the length that its `into` had before that moved away. */
  async #workHere(job: Job, room?: number): Promise<Result> {
    await pace();
    return this.#options.work(room ? { ...job, into: takeMemory(room) } : job);
  }

  hasRoom(threads?: number): boolean {
    return (this.#leastLoaded(this.width(threads) - 1, true)?.load ?? QUEUE_MS) < QUEUE_MS;
  }

  expect(cost: number, threads?: number): void {
    const workers = this.width(threads) - 1;
    if (this.#threads.length >= workers) return;
    const now = performance.now();
    if (now - this.#lastUnmet > GAP_MS) this.#unmetCost = 0;
    this.#lastUnmet = now;
    this.#unmetCost += cost;
    while (this.#unmetCost >= START_MS && this.#threads.length < workers && !this.#isBackingOff()) {
      this.#unmetCost -= START_MS;
      this.#start();
    }
  }

  /** Looks only at the first `count` workers, so that callers who ask for few keep few busy. */
  #leastLoaded(count: number, mustBeReady: boolean): Thread<Job, Result> | undefined {
    let best: Thread<Job, Result> | undefined;
    for (const thread of this.#threads.slice(0, count)) {
      if ((thread.ready || !mustBeReady) && (!best || thread.load < best.load)) best = thread;
    }
    return best;
  }

  /** Whether a start has failed so lately that another is not worth trying. */
  #isBackingOff(): boolean {
    // A fake clock may run backwards.
    return this.#failedAt !== undefined && Math.abs(performance.now() - this.#failedAt) < RETRY_MS;
  }

  #start(): void {
    if (this.#isBackingOff()) return;
    const { script, setup } = this.#options;
    try {
      const thread: Thread<Job, Result> = new Thread(this.#platform, script, () => {
        this.#threads = this.#threads.filter((other) => other !== thread);
        if (!thread.ready) this.#failedAt = performance.now();
      });
      this.#threads.push(thread);
      thread.setUp(setup);
    } catch {
      this.#failedAt = performance.now();
    }
  }
}
