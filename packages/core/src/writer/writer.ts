import { type MapKey, mapKey } from '../base/hash.js';
import { resolveSettings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { withoutSlash } from '../format/names.js';
import { checkOptions } from '../options.js';
import type { Storage } from '../plugins/storage.js';
import { Assembly, encodeComment } from './assembly.js';
import { beginReplacing, checkWritable } from './begin.js';
import { openContent } from './content.js';
import { describeJob } from './copy-entry.js';
import { EntryStreams } from './entry-streams.js';
import { acceptInput, type EntryInput } from './input.js';
import { type AddOptions, WRITING_SHAPES, type WritingOptions } from './options.js';
import { type NodeWritable, streamTransaction } from './stream-sinks.js';
import type { ZipTarget } from './target.js';
import { writeData } from './write-entry.js';

/** What {@link ZipWriter.create} takes. */
export interface WriterOptions extends WritingOptions {
  /** The archive's comment. */
  readonly comment?: string;
  /** Bytes to put before the archive, such as a self-extractor's stub. Offsets count them. */
  readonly prefix?: EntryInput;
  /** `false` refuses, with `CONFLICT`, to replace what a storage holds. Default: `true`. */
  readonly replace?: boolean;
}

/**
 * Writes a new archive. A storage gets it whole on `close`, or not at all.
 *
 * @remarks
 * Calls need not be awaited one by one: entries are then compressed side by side, and land in call
 * order. A refused name or option fails only its own call, and leaves the input to the caller.
 * Any failure of an input or of the
 * destination aborts the archive, and `close` reports it too.
 */
export class ZipWriter implements ZipTarget {
  /** Where the archive goes; `undefined` for a stream. */
  readonly storage: Storage | undefined;
  readonly #assembly: Assembly;
  readonly #options: WriterOptions;
  readonly #comment: Uint8Array;
  readonly #names = new Set<MapKey>();
  readonly #streams = new EntryStreams();
  #closing: Promise<void> | undefined;

  private constructor(assembly: Assembly, options: WriterOptions, comment: Uint8Array, storage?: Storage) {
    this.#assembly = assembly;
    this.#options = options;
    this.#comment = comment;
    this.storage = storage;
  }

  /** Starts an archive in a storage, or on a web or Node stream, which `close` ends. */
  static async create(
    destination: Storage | WritableStream<Uint8Array> | NodeWritable,
    options: WriterOptions = {},
  ): Promise<ZipWriter> {
    checkOptions(options, WRITING_SHAPES);
    const { prefix, replace, onWarning } = options;
    const isStream = 'getWriter' in Object(destination) || 'end' in Object(destination);
    const storage = isStream ? undefined : (destination as Storage);
    if (!isStream) checkWritable(destination as Storage);
    const settings = resolveSettings(options, storage);
    const comment = encodeComment(options.comment ?? '', settings);
    if (prefix !== undefined) acceptInput(prefix);
    const ifVersion = replace === false ? null : undefined;
    const assembly = await Assembly.begin(
      (signal, onBroken) =>
        storage
          ? beginReplacing(storage, { keep: 0, ifVersion, signal, onWarning })
          : streamTransaction(destination as NodeWritable, { signal, onBroken }),
      { keep: 0, isStream },
      options,
      settings,
    );
    if (prefix !== undefined) {
      await assembly.run(async () => {
        if (assembly.context.output.isSplit) throw new TypeError('A standard split set cannot have a prefix');
        const content = await openContent(prefix, assembly.context.signal);
        await writeData(assembly.context.output, content.chunks(), assembly.context.signal).finally(
          content.close,
        );
      });
    }
    return new ZipWriter(assembly, options, comment, storage);
  }

  /** Adds an entry, and resolves when its input has been consumed. A directory takes no input. */
  add(name: string, input?: EntryInput, options: AddOptions = {}): Promise<void> {
    try {
      const job = describeJob(name, input, options, this.#options, this.#assembly.context.settings);
      if (this.#closing) throw new TypeError('The writer is closed');
      const key = mapKey(withoutSlash(job.name));
      if (this.#names.has(key))
        throw new ZipError('DUPLICATE_NAME', 'The name is taken', { entry: job.name });
      this.#names.add(key);
      return this.#assembly.push(job);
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
    this.#closing ??= this.#assembly.finish(this.#comment);
    return this.#closing;
  }

  /** Gives up, and releases every input. A storage keeps what it held; a stream is destroyed. */
  abort(reason: unknown = new ZipError('CANCELLED', 'The writer was aborted')): Promise<void> {
    return this.#assembly.abort(reason);
  }

  /** Aborts the writer unless it was closed. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.abort();
  }
}
