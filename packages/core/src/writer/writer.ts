import { offerDisposal } from '../base/dispose.js';
import { resolveSettings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import type { Storage } from '../plugins/storage.js';
import { acceptInput, type EntryInput } from './input/input.js';
import { EntryStreams } from './input/writables.js';
import { prefixJob } from './job/ends.js';
import { type AddOptions, checkWritingOptions, type WriterOptions } from './options.js';
import { beginReplacing, checkWritable } from './output/begin.js';
import { encodeComment } from './output/directory.js';
import { type NodeWritable, streamTransaction } from './output/streams.js';
import { Queue } from './queue.js';
import { describeAdd, UniqueNames, type ZipTarget } from './target.js';

/**
 * Writes a new archive. A storage gets it whole on `close`, or not at all.
 *
 * @remarks
 * Calls need not be awaited one by one: entries are then compressed side by side, and land in call
 * order. A refused name or option fails only its own call, and leaves the input to the caller.
 * Any failure of an input or of the destination aborts the archive, and `close` reports it too.
 */
export class ZipWriter implements ZipTarget {
  /** Where the archive goes; `undefined` for a stream. */
  readonly storage: Storage | undefined;
  readonly #queue: Queue;
  readonly #options: WriterOptions;
  readonly #comment: Uint8Array;
  readonly #names = new UniqueNames();
  readonly #streams = new EntryStreams();
  #closing: Promise<void> | undefined;

  private constructor(queue: Queue, options: WriterOptions, comment: Uint8Array, storage?: Storage) {
    this.#queue = queue;
    this.#options = options;
    this.#comment = comment;
    this.storage = storage;
    offerDisposal(this);
  }

  /** Starts an archive in a storage, or on a web or Node stream, which `close` ends. */
  static async create(
    destination: Storage | WritableStream<Uint8Array> | NodeWritable,
    given: WriterOptions = {},
  ): Promise<ZipWriter> {
    const options = checkWritingOptions(given);
    const { prefix, replace, onWarning } = options;
    const isStream = 'getWriter' in Object(destination) || 'end' in Object(destination);
    const storage = isStream ? undefined : (destination as Storage);
    if (!isStream) checkWritable(destination as Storage);
    const settings = resolveSettings(options, storage);
    const comment = encodeComment(options.comment ?? '', settings);
    if (prefix !== undefined) acceptInput(prefix);
    const ifVersion = replace === false ? null : undefined;
    const queue = await Queue.begin(
      (signal, onBroken) =>
        storage
          ? beginReplacing(storage, { keep: 0, ifVersion, signal, onWarning })
          : streamTransaction(destination as NodeWritable, { signal, onBroken }),
      { keep: 0, isStream },
      options,
      settings,
    );
    if (prefix !== undefined) await queue.push(prefixJob(prefix));
    return new ZipWriter(queue, options, comment, storage);
  }

  /** Adds an entry, and resolves when its input has been consumed. A directory takes no input. */
  add(name: string, input?: EntryInput, options: AddOptions = {}): Promise<void> {
    try {
      if (this.#closing) throw new TypeError('The writer is closed');
      const { name: normal, makeJob } = describeAdd(
        this.#names.choose(name, options, this.#options),
        input,
        options,
        this.#names.defaultsFor(name, this.#options),
        this.#queue.context.settings,
      );
      this.#names.claim(normal);
      return this.#queue.push(makeJob());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * Adds an entry whose content is written to the stream. Later entries wait until that is closed; what is
   * written to a later stream meanwhile is held in memory.
   */
  writable(name: string, options?: AddOptions): WritableStream<Uint8Array> {
    return this.#streams.open(name, (input) => this.add(name, input, options));
  }

  /** Waits for all entries, writes the directory and commits. */
  close(): Promise<void> {
    this.#closing ??= this.#queue.finish(this.#comment);
    return this.#closing;
  }

  /** Gives up, and releases every input. A storage keeps what it held; a stream is destroyed. */
  abort(reason: unknown = new ZipError('CANCELLED', 'The writer was aborted')): Promise<void> {
    return this.#queue.abort(reason);
  }

  /** Aborts the writer unless it was closed. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.abort();
  }
}
