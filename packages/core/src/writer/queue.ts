import { unlessAborted } from '../base/abort.js';
import { CHUNK_SIZE } from '../base/bytes.js';
import { ignore } from '../base/chunks.js';
import { toZipError } from '../errors.js';
import type { Job, WriteContext, WriteStep } from './job.js';

/** Bounds on the jobs that are prepared ahead of their turn. A job of unknown size counts as one chunk. */
const MOST_BYTES = 0x1000000;
const MOST_JOBS = 256;

interface Ticket {
  readonly job: Job;
  readonly weight: number;
  readonly onRecord: (record: Uint8Array | undefined) => void;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  prepared?: Promise<WriteStep>;
  next?: Ticket;
}

/** Prepares jobs side by side, within a memory bound, and writes them in the order in which they came. */
export class JobQueue {
  readonly #context: WriteContext;
  readonly #onFailure: (error: unknown) => void;
  #first: Ticket | undefined;
  #last: Ticket | undefined;
  #unprepared: Ticket | undefined;
  #bytes = 0;
  #jobs = 0;
  #running: Promise<void> | undefined;

  /** `onFailure` must abort the context's signal, which fails every other job. */
  constructor(context: WriteContext, onFailure: (error: unknown) => void) {
    this.#context = context;
    this.#onFailure = onFailure;
  }

  push(job: Job, onRecord: (record: Uint8Array | undefined) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      job.start?.();
      const ticket = { job, weight: Math.min(job.size ?? CHUNK_SIZE, CHUNK_SIZE), onRecord, resolve, reject };
      if (this.#first && this.#last) this.#last.next = ticket;
      else this.#first = ticket;
      this.#last = ticket;
      this.#unprepared ??= ticket;
      this.#prepare();
      this.#running ??= this.#run();
    });
  }

  /** Resolves when every job has ended and let go of its input. */
  async settled(): Promise<void> {
    while (this.#running) await this.#running;
  }

  #prepare(): void {
    while (
      this.#unprepared &&
      this.#jobs < MOST_JOBS &&
      this.#bytes < MOST_BYTES &&
      !this.#context.signal.aborted
    ) {
      const ticket = this.#unprepared;
      this.#unprepared = ticket.next;
      this.#jobs++;
      this.#bytes += ticket.weight;
      ticket.prepared = ticket.job.prepare(this.#context);
      ticket.prepared.catch((error) => this.#fail(error, ticket));
    }
  }

  #fail(error: unknown, { job }: Ticket): void {
    const mistake = error instanceof TypeError || error instanceof RangeError;
    this.#onFailure(mistake ? error : toZipError(error, 'IO_ERROR', job.name));
  }

  async #run(): Promise<void> {
    const { signal, output } = this.#context;
    for (let ticket = this.#first; ticket; ticket = this.#first) {
      try {
        const write = await unlessAborted(ticket.prepared, signal);
        signal.throwIfAborted();
        if (write) ticket.onRecord(await unlessAborted(write(), signal));
        await ticket.job.release?.();
        if (!ticket.next) await output.idle();
        ticket.resolve();
      } catch (error) {
        this.#fail(error, ticket);
        await ticket.job.release?.()?.catch(ignore);
        ticket.reject(signal.reason);
      }
      this.#jobs--;
      this.#bytes -= ticket.weight;
      this.#first = ticket.next;
      this.#prepare();
    }
    this.#running = undefined;
  }
}
