import { onAbort, opening, unlessAborted } from '../base/abort.js';
import { concat } from '../base/bytes.js';
import { ignore } from '../base/chunks.js';
import { encodeUtf8 } from '../base/utf8.js';
import type { Settings } from '../entry/settings.js';
import { fit16 } from '../format/extra-fields.js';
import { encodeExactly } from '../format/legacy-encoder.js';
import type { Transaction } from '../plugins/storage.js';
import { addJob } from './add-job.js';
import type { Job, WriteContext } from './job.js';
import { describeEntry } from './new-entry.js';
import type { WritingOptions } from './options.js';
import { Output } from './output.js';
import { JobQueue } from './queue.js';
import { Records, writeDirectory } from './records.js';

export function encodeComment(comment: string, { charset }: Settings): Uint8Array {
  if (typeof comment !== 'string') throw new TypeError('The comment must be a string');
  const bytes = encodeExactly(comment, charset) ?? encodeUtf8(comment);
  fit16(bytes, 'The comment');
  if (comment.includes('PK\x05\x06'))
    throw new RangeError('The comment holds the signature of an end record');
  return bytes;
}

/** One transaction being filled with entries. Its first failure aborts it. Writers and editors both use it. */
export class Assembly {
  readonly context: WriteContext;
  readonly records: Records = new Records();
  /** The length of all content to come, when it is known. */
  totalBytes: number | undefined;
  readonly #options: WritingOptions;
  readonly #controller: AbortController;
  readonly #queue: JobQueue;
  readonly #ignoreSignal: (() => void) | undefined;
  /** The calls on the output other than jobs, which an abort must wait for. */
  #busy: Promise<unknown> | undefined;
  #aborting: Promise<void> | undefined;
  #committed = false;

  /** `start` makes the transaction. Its signal aborts whenever the write is given up, and `abort` gives it up. */
  static async begin(
    start: (signal: AbortSignal, abort: (reason: unknown) => void) => Transaction | Promise<Transaction>,
    place: { keep: number; isStream: boolean },
    options: WritingOptions,
    settings: Settings,
  ): Promise<Assembly> {
    options.signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = (reason: unknown): void => controller.abort(reason);
    const ignoreSignal = options.signal && onAbort(options.signal, abort);
    const starting = Promise.resolve().then(() => start(controller.signal, abort));
    try {
      const transaction = await opening(starting, (late) => late.abort(), controller.signal);
      return new Assembly(transaction, place, controller, ignoreSignal, options, settings);
    } catch (error) {
      ignoreSignal?.();
      throw error;
    }
  }

  private constructor(
    transaction: Transaction,
    start: { keep: number; isStream: boolean },
    controller: AbortController,
    ignoreSignal: (() => void) | undefined,
    options: WritingOptions,
    settings: Settings,
  ) {
    const { signal } = controller;
    this.#controller = controller;
    let bytes = 0;
    this.#options = options;
    this.context = {
      settings,
      signal,
      output: new Output(transaction, start.keep, signal, start.isStream),
      listing: settings.extensions.find((extension) => extension.listing)?.listing,
      report: (entry, length) => {
        bytes += length;
        options.onProgress?.({ entry, bytes, totalBytes: this.totalBytes });
      },
    };
    this.#queue = new JobQueue(this.context, (error) => this.abort(error));
    this.#ignoreSignal = ignoreSignal;
    onAbort(signal, (reason) => this.abort(reason));
  }

  /** Rejects only after everything has been released, so that a caller may exit at once. */
  push(
    job: Job,
    onRecord = (record?: Uint8Array): void => record && this.records.add(record),
  ): Promise<void> {
    const pushed = this.#queue.push(job, onRecord).catch((error) => this.#failWith(error));
    // Calls need not be awaited: `finish` reports the same failure.
    pushed.catch(ignore);
    return pushed;
  }

  /** Runs a task that writes to the output, once the jobs so far are done. */
  async run(task: () => Promise<void>, isCommit = false): Promise<void> {
    try {
      await this.#queue.settled();
      this.context.signal.throwIfAborted();
      this.#busy = isCommit ? task() : unlessAborted(task(), this.context.signal);
      await this.#busy;
    } catch (error) {
      await this.#failWith(error);
    }
  }

  /** Writes the directory and commits. */
  async finish(comment: Uint8Array): Promise<void> {
    const { listing, output, settings } = this.context;
    let { records } = this;
    await this.run(async () => {});
    const count = records.count + (listing ? 1 : 0);
    if (listing) {
      const { name, centralExtraFields } = listing.entry(records.count);
      const own = { extraFields: centralExtraFields };
      const entry = describeEntry(name, concat(records.batches()), own, this.#options, settings);
      records = new Records();
      await this.push(addJob(entry, true), (record) => record && records.add(record));
    }
    await this.run(async () => {
      await writeDirectory(output, records, { comment, count, forceZip64: this.#options.zip64 === 'always' });
      await output.commit();
      this.#committed = true;
    }, true);
    this.#ignoreSignal?.();
  }

  /** Fails every job, and resolves when inputs and transaction are released. It never rejects. */
  abort(reason: unknown): Promise<void> {
    if (!this.#committed) this.#controller.abort(reason);
    this.#ignoreSignal?.();
    this.#aborting ??= Promise.allSettled([this.#queue.settled(), this.#busy]).then(async () => {
      if (!this.#committed) await this.context.output.abort();
    });
    return this.#aborting;
  }

  async #failWith(error: unknown): Promise<never> {
    await this.abort(error);
    throw this.context.signal.reason;
  }
}
