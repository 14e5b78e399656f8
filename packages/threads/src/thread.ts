import { returnMemory, takeMemory } from '@zipwright/core/plugin';
import type { Answer, Parcel, Report } from './messages.js';
import type { Platform, Port } from './platform.js';

interface Ticket<Result> {
  readonly cost: number;
  resolve(result?: Result): void;
  reject(error: unknown): void;
}

/** Messages arrive in the main realm, and a test runner's sandbox has a `Uint8Array` of its own. */
function inThisRealm({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

/** One worker and its jobs. */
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

  constructor(platform: Platform, script: string, onEnd: () => void) {
    this.#onEnd = onEnd;
    this.#port = platform.start(
      script,
      (report: Report<Result>) => this.#receive(report),
      () => this.#end(),
    );
    this.#port.unref?.();
  }

  /** Sends the first message, which the worker answers once it is ready. */
  setUp(setup: unknown): void {
    this.#post({ setup }, []);
  }

  /** Copies the job's bytes before it returns. Gives nothing if the worker is lost before it answers. */
  add(job: Job, cost: number): Promise<Result | undefined> {
    const bytes = takeMemory(job.bytes.length);
    bytes.set(job.bytes);
    const moved = [bytes.buffer, job.into?.buffer ?? []].flat() as ArrayBuffer[];
    this.load += cost;
    return new Promise((resolve, reject) => {
      if (this.#tickets.push({ cost, resolve, reject }) === 1) this.#port.ref?.();
      this.#post({ job: { ...job, bytes }, buffer: bytes.buffer }, moved);
    });
  }

  /** Answers are matched to jobs by their order, so a message that cannot be sent ends the worker. */
  #post(message: unknown, transfer: ArrayBuffer[]): void {
    try {
      this.#port.postMessage(message, transfer);
    } catch {
      this.#end();
    }
  }

  #receive(report: Report<Result>): void {
    if (this.ended) return;
    if (report === 'ready') this.ready = true;
    else if (report !== 'idle') this.#settle(report);
    else if (this.#tickets.length === 0) this.#end();
  }

  #settle({ result, buffer }: Answer<Result>): void {
    returnMemory(new Uint8Array(buffer));
    const { cost, resolve, reject } = this.#tickets.shift() as Ticket<Result>;
    this.load -= cost;
    if (typeof result === 'string') reject(new Error(result));
    else resolve({ ...result, bytes: inThisRealm(result.bytes) });
    if (this.#tickets.length > 0) return;
    // Sums of fractions do not come back to exactly nothing.
    this.load = 0;
    this.#port.unref?.();
  }

  #end(): void {
    if (this.ended) return;
    this.ended = true;

    this.#onEnd();
    for (const { resolve } of this.#tickets.splice(0)) resolve();
    this.#port.terminate();
  }
}
