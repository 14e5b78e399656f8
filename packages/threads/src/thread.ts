import { ZipError } from '@zipwright/core';
import { returnMemory, takeMemory } from '@zipwright/core/plugin';
import type { Batch, Parcel, Report } from './messages.js';
import type { Platform, Port } from './platform.js';

/** A batch leaves once it holds this much work, beside which a message costs little. */
const BATCH_MS = 1;
const BATCH_BYTES = 512 * 1024;

interface Ticket<Result> {
  readonly cost: number;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** A batch that is still being filled. */
interface OpenBatch<Job> extends Batch<Job> {
  length: number;
  cost: number;
}

/** Messages arrive in the main realm, and a test runner's sandbox has a `Uint8Array` of its own. */
function inThisRealm({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

function lost(cause?: unknown): ZipError {
  return new ZipError('IO_ERROR', 'A worker thread stopped before it had finished its work.', { cause });
}

/**
 * One worker and its jobs. A job for an idle worker leaves at once. Others gather in a batch until that is
 * full or an answer comes, so batching needs no timer and never leaves the worker waiting.
 */
export class Thread<Job extends Parcel, Result extends Parcel> {
  /** Whether the script has come up. It stays so after the end. */
  ready = false;
  ended = false;
  /** The cost of all jobs without an answer. */
  load = 0;
  readonly #port: Port;
  readonly #onEnd: () => void;
  /** One for each job without an answer, in order. */
  readonly #tickets: Ticket<Result>[] = [];

  #open: OpenBatch<Job> | undefined;

  constructor(platform: Platform, script: string, onEnd: () => void) {
    this.#onEnd = onEnd;
    this.#port = platform.start(
      script,
      (report: Report<Result>) => this.#receive(report),
      (cause) => this.#end(cause),
    );
    this.#port.unref?.();
  }

  /** Sends the first message, which the worker answers once it is ready. */
  setUp(setup: unknown): void {
    this.#post({ setup }, []);
  }

  /** Copies the job's bytes before it returns. */
  add(job: Job, cost: number): Promise<Result> {
    const { length } = job.bytes;
    if (this.#open && this.#open.length + length > this.#open.buffer.byteLength) this.#send();
    // That batch may have ended the worker, and then no answer would come.
    if (this.ended) return Promise.reject(lost());
    this.#open ??= {
      jobs: [],
      buffer: takeMemory(Math.max(length, BATCH_BYTES)).buffer as ArrayBuffer,
      length: 0,
      cost: 0,
    };
    const batch = this.#open;
    const bytes = new Uint8Array(batch.buffer, batch.length, length);
    bytes.set(job.bytes);
    batch.jobs.push({ ...job, bytes });
    batch.length += length;
    batch.cost += cost;
    this.load += cost;
    return new Promise((resolve, reject) => {
      const wasIdle = this.#tickets.push({ cost, resolve, reject }) === 1;
      if (wasIdle) this.#port.ref?.();
      if (wasIdle || batch.cost >= BATCH_MS) this.#send();
    });
  }

  #send(): void {
    if (!this.#open) return;
    const { jobs, buffer } = this.#open;
    this.#open = undefined;
    this.#post({ jobs, buffer }, [
      buffer,
      ...jobs.flatMap(({ into }) => (into?.buffer as ArrayBuffer) ?? []),
    ]);
  }

  /** Answers are matched to jobs by their order, so a message that cannot be sent ends the worker. */
  #post(message: unknown, transfer: ArrayBuffer[]): void {
    try {
      this.#port.postMessage(message, transfer);
    } catch (error) {
      this.#end(error);
    }
  }

  #receive(report: Report<Result>): void {
    if (this.ended) return;
    if (report === 'ready') this.ready = true;
    else if (report !== 'idle') this.#settle(report.results, report.buffer);
    else if (this.#tickets.length === 0) this.#end();
  }

  #settle(results: (Result | string)[], buffer: ArrayBuffer): void {
    returnMemory(new Uint8Array(buffer));
    this.#send();
    for (const [index, { cost, resolve, reject }] of this.#tickets.splice(0, results.length).entries()) {
      const result = results[index];
      this.load -= cost;
      if (typeof result === 'string') reject(new Error(result));
      else resolve({ ...result, bytes: inThisRealm(result.bytes) });
    }
    if (this.#tickets.length > 0) return;
    // Sums of fractions do not come back to exactly nothing.
    this.load = 0;
    this.#port.unref?.();
  }

  #end(cause?: unknown): void {
    if (this.ended) return;
    this.ended = true;

    this.#onEnd();
    for (const { reject } of this.#tickets.splice(0)) reject(lost(cause));
    this.#port.terminate();
  }
}
