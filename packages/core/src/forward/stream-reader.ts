import { ignore, onAbort } from '../base/abort.js';
import { u16 } from '../base/bytes.js';
import { toStream } from '../base/chunks.js';
import { offerDisposal } from '../base/dispose.js';
import { pace } from '../base/pace.js';
import { io } from '../base/source.js';
import { iterateAsync, runSteps } from '../base/steps.js';
import { decodeContent } from '../base/utf8.js';
import type { ContentOptions } from '../entry/decode.js';
import { ZipEntry } from '../entry/entry.js';
import { type EntryFilter, entryMatcher } from '../entry/filter.js';
import { gather } from '../entry/gather.js';
import { type ReadingOptions, resolveSettings, type Settings } from '../entry/settings.js';
import { streamFailure, ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR, FLAG_MASKED, LOCAL_SIGNATURE } from '../format/constants.js';
import type { Header } from '../format/header.js';
import { checkLimit, type Limits } from '../limits.js';
import { checkOptions } from '../options.js';
import { openContent } from '../writer/input/content.js';
import { acceptInput } from '../writer/input/input.js';
import { Cursor } from './cursor.js';
import { Ledger } from './ledger.js';
import { isFiller, NEEDS_FILE, readLocalHeader, seekRecord, skipIndex, truncated } from './records.js';
import { StreamedEntry } from './streamed-entry.js';
import { readHead, readTail, type Tail } from './tail.js';

/** An archive that can be read only once, from start to end. */
export type StreamInput = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/**
 * Reads an archive from a pipe or an upload, by its local headers. What it gives is provisional until
 * the entries end without an error: only then has the central directory confirmed them.
 */
export class ZipStreamReader {
  readonly #cursor: Cursor;
  readonly #settings: Settings;
  readonly #release: () => Promise<void>;
  #current: StreamedEntry | undefined;
  /** The latest call of `bytes`, which the loop waits for. */
  #gathering: Promise<unknown> | undefined;
  #started = false;
  /** The start of the stream, if the directory comes first. */
  readonly #head: Uint8Array;
  #tail: Tail | undefined;
  /** Is told when the last entry's seek index is passed over. @internal */
  onIndex: (() => void) | undefined;

  private constructor(cursor: Cursor, head: Uint8Array, settings: Settings, release: () => Promise<void>) {
    this.#head = head;
    this.#cursor = cursor;
    this.#settings = settings;
    this.#release = release;
    offerDisposal(this);
  }

  /** Takes over the input and reads up to the first entry. Extensions are refused: they need the directory first. */
  static async open(input: StreamInput, given: ReadingOptions = {}): Promise<ZipStreamReader> {
    const options = checkOptions(given);
    if (typeof input !== 'object') throw new TypeError('Pass a stream or an iterable of bytes');
    if (options.extensions?.length) {
      throw new TypeError('Extensions need the central directory before the content; use ZipReader');
    }
    acceptInput(input);
    const stop = new AbortController();
    const { signal } = stop;
    const settings = resolveSettings({ ...options, signal });
    const content = await io(
      () => runSteps(openContent(input, { isSync: false }), options.signal),
      options.signal,
    );
    let ignoreSignal: (() => void) | undefined;
    const release = async (): Promise<void> => {
      ignoreSignal?.();
      const { aborted, reason } = options.signal ?? {};
      stop.abort(aborted ? reason : new ZipError('CANCELLED', 'The reader was closed'));
      await content.close();
    };
    ignoreSignal = options.signal && onAbort(options.signal, () => release().catch(ignore));
    const chunks = iterateAsync(content.chunks(), signal);
    // An abort closes the input, which must not pass for its end or its failure.
    const cursor = new Cursor(() =>
      chunks
        .next()
        .catch((error) => Promise.reject(streamFailure(error)))
        .finally(() => signal.throwIfAborted()),
    );
    try {
      options.signal?.throwIfAborted();
      const start = await cursor.peek(4);
      if (start.length === 0) throw new ZipError('EMPTY_FILE', 'The input is empty');
      const head = await readHead(cursor, settings);
      if (!(await seekRecord(cursor, settings, false))) {
        const begun = u16(start, 0) === 0x4b50 && !(start[2] > 7);
        throw begun ? truncated() : new ZipError('NOT_A_ZIP', 'The input is not a ZIP archive');
      }
      return new ZipStreamReader(cursor, head, settings, release);
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** The limits in force. */
  get limits(): Limits {
    return this.#settings.limits;
  }

  /** The archive's comment. It is the empty string until the entries have ended. */
  get comment(): string {
    return this.#tail?.comment ?? '';
  }

  /**
   * The entries in stream order, once. One with a data descriptor shows `Infinity` as `size` and
   * `compressedSize`, and 0 as `crc32`, until its content has been read or skipped. At the end, the
   * central directory is checked against them. However the loop ends, the input is released.
   */
  async *entries(filter?: EntryFilter): AsyncIterableIterator<ZipEntry> {
    if (this.#started) throw new TypeError('A stream gives its entries once');
    this.#started = true;
    const cursor = this.#cursor;
    const settings = this.#settings;
    const ledger = new Ledger(settings);
    let total = 0;
    const count = (bytes: number): void => {
      total += bytes;
      checkLimit(settings.limits, 'totalSize', total);
    };
    try {
      const matches = entryMatcher(filter);
      for (let previous: Header | undefined; ; ) {
        settings.signal?.throwIfAborted();
        const signature = await seekRecord(cursor, settings, true);
        if (!signature) throw truncated();
        if (signature !== LOCAL_SIGNATURE) break;
        const header = await readLocalHeader(cursor);
        if (isFiller(header)) continue;
        const isIndex = previous && (await skipIndex(cursor, header, previous));
        previous = undefined;
        if (isIndex) {
          ledger.hidden.add(header.offset);
          this.onIndex?.();
          continue;
        }
        if (header.flags & FLAG_MASKED) {
          throw new ZipError('UNSUPPORTED_OPERATION', 'The local headers are masked', { remedy: NEEDS_FILE });
        }
        if (Math.max(header.size, header.compressedSize) >= 2 ** 53 && !(header.flags & FLAG_DESCRIPTOR)) {
          throw new ZipError('BAD_HEADER', 'A size is past 2^53');
        }
        checkLimit(settings.limits, 'entries', ledger.count + 1);
        const current = new StreamedEntry(cursor, header, ledger.count, settings, count);
        this.#current = current;
        if (matches(current.entry)) yield current.entry;
        await this.#gathering;
        this.#current = undefined;
        await current.leave();
        previous = current.entry.header;
        ledger.add(previous);
      }
      this.#tail = await readTail(cursor, this.#head, ledger, settings);
    } finally {
      await this.close();
    }
  }

  /**
   * The central records, which alone have modes, symlink marks and comments. Each has the `index` of its
   * streamed entry. Called in place of `entries`, it skips them all first.
   */
  async *directory(): AsyncIterableIterator<ZipEntry> {
    if (!this.#started) await this.entries(() => false).next();
    if (!this.#tail) throw new TypeError('The directory is known only when the entries have ended');
    const { directory, indexes } = this.#tail;
    for (let record = 0; record < directory.count; record++) {
      await pace();
      yield new ZipEntry(directory.header(record), indexes[record], this.#settings);
    }
  }

  /**
   * The current entry's content in a new buffer, once it has passed every check. Called with a name in place of
   * `entries`, it reads the whole stream for that one entry.
   */
  async bytes(entry: string | ZipEntry, options: ContentOptions = {}): Promise<Uint8Array> {
    if (!this.#started && typeof entry === 'string') return this.#only(entry, options);
    const current = this.#resolve(entry);
    const { size, name } = current.entry;
    if (size < Infinity) checkLimit(this.limits, 'readSize', size, name);
    const content = runSteps(gather(this.chunks(entry, options), size, this.limits, name));
    this.#gathering = content.then(ignore, ignore);
    return content;
  }

  /** The current entry's content as UTF-8 text, without a byte-order mark. */
  async text(entry: string | ZipEntry, options?: ContentOptions): Promise<string> {
    return decodeContent(await this.bytes(entry, options));
  }

  /**
   * The current entry's content as a stream, to be read before the loop moves on. Only its end without
   * an error proves the content right.
   */
  stream(entry: string | ZipEntry, options: ContentOptions = {}): ReadableStream<Uint8Array> {
    return toStream(this.chunks(entry, options));
  }

  /** The same as an iterator, which costs less than a stream. */
  chunks(entry: string | ZipEntry, options: ContentOptions = {}): AsyncIterableIterator<Uint8Array> {
    const checked = checkOptions(options);
    this.#settings.onRead?.(checked);
    return this.#resolve(entry).content(checked);
  }

  /** Releases the input. Reads still in progress fail with `CANCELLED`. */
  async close(): Promise<void> {
    const releasing = this.#release();
    this.#current?.abandon();
    this.#current = undefined;
    await releasing;
  }

  /** Closes the reader. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #only(name: string, options: ContentOptions): Promise<Uint8Array> {
    let content: Uint8Array | undefined;
    for await (const entry of this.entries((each) => each.name === name))
      content = await this.bytes(entry, options);
    if (!content) throw new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
    return content;
  }

  #resolve(entry: string | ZipEntry): StreamedEntry {
    const current = this.#current;
    if (current && (entry === current.entry || entry === current.entry.name)) return current;
    throw new TypeError(
      'A stream can give only the content of its current entry. To read in any order, open a Blob, bytes or a file',
    );
  }
}
