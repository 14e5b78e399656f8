// The synchronous driver: each job runs from start to end within its call.
import { offerDisposal } from '../base/dispose.js';
import { io } from '../base/source.js';
import { notSynchronous, runStepsSync, type Steps, wait } from '../base/steps.js';
import { findEnd } from '../directory/find-end.js';
import { resolveSettings, synchronous } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import type { Storage } from '../plugins/storage.js';
import { NewEntry } from './draft/new-entry.js';
import { acceptInput, type SyncEntryInput } from './input/input.js';
import { AddJob } from './job/add.js';
import { directoryJob, prefixJob, startContext } from './job/ends.js';
import { failureOf, type Job, type WriteContext } from './job/job.js';
import { type AddOptions, checkWritingOptions, type WriterOptions } from './options.js';
import { checkWritable } from './output/begin.js';
import { encodeComment, Records } from './output/directory.js';
import { Output } from './output/output.js';
import { UniqueNames } from './target.js';

/** Whether the storage holds the last volume of a set, whose other volumes a new archive would have to remove. */
function holdsSet(storage: Storage): boolean {
  try {
    const source = storage.volumes && storage.openSync?.();
    try {
      return !!source && runStepsSync(findEnd(source)).volume > 0;
    } finally {
      source?.close();
    }
  } catch {
    return false;
  }
}

function* runJob(job: Job, context: WriteContext): Steps<Uint8Array | undefined> {
  try {
    yield;
    if (job.prepare) yield* job.prepare(context);
    return yield* job.write(context);
  } finally {
    yield* wait(job.release?.());
  }
}

/**
 * A {@link ZipWriter} whose calls give no promises. It takes the same options, makes the same checks and writes the
 * same bytes. The storage and the codec must have their synchronous members; whatever has to wait fails with
 * `UNSUPPORTED_OPERATION`.
 */
export class ZipWriterSync {
  readonly #records = new Records();
  readonly #names = new UniqueNames();
  readonly #context: WriteContext;
  readonly #options: WriterOptions;
  readonly #comment: Uint8Array;
  #state: 'open' | 'writing' | 'closed' | { readonly failure: unknown } = 'open';

  private constructor(
    /** Where the archive goes. */
    readonly storage: Storage,
    context: WriteContext,
    options: WriterOptions,
    comment: Uint8Array,
  ) {
    this.#context = context;
    this.#options = options;
    this.#comment = comment;
    offerDisposal(this, 'dispose');
  }

  /** Starts an archive in a storage, which gets it whole on `close`, or not at all. */
  static create(storage: Storage, given: WriterOptions = {}): ZipWriterSync {
    const options = checkWritingOptions(given);
    checkWritable(storage);
    const { prefix, replace, signal, onWarning } = options;
    const settings = synchronous(resolveSettings(options, storage));
    const comment = encodeComment(options.comment ?? '', settings);
    if (prefix !== undefined) acceptInput(prefix);
    signal?.throwIfAborted();
    if (replace !== false && holdsSet(storage))
      throw notSynchronous('The archive to be replaced is a set of volumes');
    const ifVersion = replace === false ? null : undefined;
    const transaction = io(() => storage.beginSync?.({ keep: 0, ifVersion, signal, onWarning }), signal);
    if (!transaction) throw notSynchronous('The storage lacks beginSync or is a set of volumes');
    const writer = new ZipWriterSync(
      storage,
      startContext(new Output(transaction, 0), options, settings, signal),
      options,
      comment,
    );
    if (prefix !== undefined) writer.#run(prefixJob(prefix));
    return writer;
  }

  /** Adds an entry. A refused name or option fails only this call; any other failure aborts the archive. */
  add(name: string, input?: SyncEntryInput, options: AddOptions = {}): void {
    this.#checkOpen();
    const chosen = this.#names.choose(name, options, this.#options);
    const job = new AddJob(
      new NewEntry(
        chosen,
        input,
        options,
        this.#names.defaultsFor(name, this.#options),
        this.#context.settings,
      ),
    );
    this.#names.claim(job.name);
    this.#run(job);
  }

  /** Writes the directory and commits. */
  close(): void {
    if (this.#state === 'closed') return;
    this.#checkOpen();
    this.#run(directoryJob(this.#records, this.#comment, this.#options));
    this.#run({
      *write({ output }): Steps<undefined> {
        yield* wait(output.commit());
      },
    });
    this.#state = 'closed';
  }

  /** Gives up. The storage keeps what it held. */
  abort(reason: unknown = new ZipError('CANCELLED', 'The writer was aborted')): void {
    if (this.#state === 'closed' || typeof this.#state === 'object') return;
    const isWriting = this.#state === 'writing';
    this.#state = { failure: reason };
    // A job that calls back still uses the transaction, and ends it itself.
    if (!isWriting) this.#abortOutput();
  }

  /** Aborts the writer unless it was closed. */
  [Symbol.dispose](): void {
    this.abort();
  }

  #checkOpen(): void {
    if (typeof this.#state === 'object') throw this.#state.failure;
    if (this.#state === 'closed') throw new TypeError('The writer is closed');
    if (this.#state === 'writing')
      throw new TypeError('A synchronous writer cannot be called from an input or a callback');
  }

  #run(job: Job): void {
    const { signal } = this.#context;
    this.#state = 'writing';
    try {
      this.#records.add(runStepsSync(runJob(job, this.#context), signal));
    } catch (error) {
      this.abort(signal?.aborted ? signal.reason : failureOf(job, error));
    }
    if (this.#state === 'writing') this.#state = 'open';
    else this.#abortOutput();
    this.#checkOpen();
  }

  #abortOutput(): void {
    try {
      this.#context.output.abort();
    } catch {
      // The reason for the abort is what the caller needs to know.
    }
  }
}
