import { ignore, unlessAborted } from '../base/abort.js';
import { CHUNK_SIZE } from '../base/bytes.js';
import { eachChunk } from '../base/chunks.js';
import { iterateAsync, runSteps } from '../base/steps.js';
import { type ContentOptions, decode, decodes } from '../entry/decode.js';
import { decodeWhole } from '../entry/decode-whole.js';
import { ZipEntry } from '../entry/entry.js';
import { findCodec, type Settings } from '../entry/settings.js';
import { toZipError, ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR, METHOD_STORE } from '../format/constants.js';
import type { Header } from '../format/header.js';
import type { Cursor } from './cursor.js';
import { type Proof, StoredData } from './stored-data.js';

function bestProof({ encryption, method, settings }: ZipEntry): Proof {
  if (encryption) return 'record';
  if (method === METHOD_STORE) return settings.checks.crc === false ? 'record' : 'crc';
  return findCodec(settings, method)?.stopsAtEnd ? 'codec' : 'record';
}

/** An entry whose local header has been read, and whose data is at the cursor. */
export class StreamedEntry {
  readonly entry: ZipEntry;
  readonly #cursor: Cursor;
  readonly #data: StoredData;
  /** Whether only decoding can find the end of the data. */
  readonly #endsByCodec: boolean;
  /** The start of the data, where it was read ahead. */
  readonly #ahead: Uint8Array[] = [];
  #decoder: AsyncGenerator<Uint8Array> | undefined;
  #claimed = false;
  #left = false;

  /** `count` is told of all content before the caller gets it, and may refuse it. */
  constructor(
    cursor: Cursor,
    local: Header,
    index: number,
    settings: Settings,
    private readonly count?: (bytes: number) => void,
  ) {
    const open = !!(local.flags & FLAG_DESCRIPTOR);
    const header = open ? { ...local, crc32: 0, size: Infinity, compressedSize: Infinity } : local;
    this.entry = new ZipEntry(header, index, settings);
    const proof = open ? bestProof(this.entry) : 'record';
    this.#cursor = cursor;
    this.#data = new StoredData(cursor, local, settings, proof);
    this.#endsByCodec = proof === 'codec';
  }

  /** Whether a codec that knows its own end has yet to reach it. */
  get wantsMore(): boolean {
    return this.#endsByCodec && this.#data.contentSize === undefined;
  }

  /** The content. The data passes only once, so a second call fails, unless the first lacked the password. */
  content(options: ContentOptions): AsyncGenerator<Uint8Array> {
    if (this.#claimed)
      throw new TypeError(`${this.entry.name} has been read; a stream gives each entry once`);
    this.#claimed = true;
    return this.#deliver(options);
  }

  /** Moves the cursor past whatever is left. Damage to the content does not matter here. */
  async leave(): Promise<void> {
    this.#left = true;
    if (this.#endsByCodec) await runSteps(eachChunk(this.#decoder ?? this.#decode({}))).catch(ignore);
    else await this.#decoder?.return(undefined).catch(ignore);
    try {
      await this.#data.skip();
    } catch (error) {
      this.entry.settings.signal?.throwIfAborted();
      throw toZipError(error, 'IO_ERROR', this.entry.name);
    }
    this.#complete();
  }

  /** Ends the decoding, when the reader is closed. */
  abandon(): void {
    this.#decoder?.return(undefined).catch(ignore);
  }

  /** The decoder outlives a consumer that stops, since it may be needed to find the end. */
  async *#deliver(options: ContentOptions): AsyncGenerator<Uint8Array> {
    const { signal, onProgress } = options;
    const { name, settings } = this.entry;
    try {
      for (let bytes = 0; ; ) {
        if (this.#left) throw new TypeError(`Read ${name} before moving on to the next entry`);
        settings.signal?.throwIfAborted();
        signal?.throwIfAborted();
        this.#decoder ??= this.#decode(options);
        const next = this.#decoder.next();
        const { done, value } = await (signal ? unlessAborted(next, signal) : next);
        if (done) return;
        this.count?.(value.length);
        bytes += value.length;
        const { size } = this.entry;
        onProgress?.({ entry: name, bytes, totalBytes: size === Infinity ? undefined : size });
        yield value;
      }
    } catch (error) {
      if (error instanceof ZipError && error.code.includes('PASSWORD')) {
        this.#claimed = false;
        this.#decoder = undefined;
      }
      throw error;
    }
  }

  async *#decode({ password, keepBroken, allocate }: ContentOptions): AsyncGenerator<Uint8Array> {
    const { entry } = this;
    const data = this.#data;
    const { buffered } = this.#cursor;
    if (entry.compressedSize <= buffered.length) {
      const whole = await decodeWhole(buffered.subarray(0, entry.compressedSize), entry);
      if (whole) return yield* whole.length ? [whole] : [];
    }
    await this.#readAhead().catch((error) => {
      entry.settings.signal?.throwIfAborted();
      throw toZipError(error, 'IO_ERROR', entry.name);
    });
    let produced = 0;
    const content = decode(this.#stored(), entry, {
      password,
      keepBroken,
      allocate,
      trial: data.ended ? (candidate) => decodes(this.#stored(), entry, { password: candidate }) : undefined,
      observers: [{ update: ({ length }) => (produced += length), finish: ignore }],
      onCodecEnd: () => (data.contentSize = produced),
    });
    yield* iterateAsync(content, entry.settings.signal);
  }

  /**
   * Holding the start allows another password to be tried. Holding all of a small entry tells the codec
   * its size, which LZMA without an end marker needs.
   */
  async #readAhead(): Promise<void> {
    const { encryption, method, size } = this.entry;
    if (this.#endsByCodec) await this.#data.endIfEmpty();
    else if (encryption || (size === Infinity && method !== METHOD_STORE)) {
      let held = this.#ahead.reduce((sum, chunk) => sum + chunk.length, 0);
      while (held <= CHUNK_SIZE) {
        const chunk = await this.#data.read();
        if (!chunk) break;
        this.#ahead.push(chunk);
        held += chunk.length;
      }
    }
    this.#complete();
  }

  async *#stored(): AsyncGenerator<Uint8Array> {
    const { encryption, method } = this.entry;
    // What is stored goes straight to the caller, who may change it.
    const verbatim = method === METHOD_STORE && !encryption;
    yield* this.#ahead;
    for (let chunk = await this.#data.read(); chunk; chunk = await this.#data.read()) {
      yield verbatim ? new Uint8Array(chunk) : chunk;
    }
    this.#complete();
  }

  /** Shows the descriptor's values on the entry, once there are any. */
  #complete(): void {
    if (!this.#data.ended) return;
    const { crc32, size, compressedSize } = this.#data.header;
    Object.assign(this.entry.header, { crc32, size, compressedSize });
    Object.assign(this.entry, { size, compressedSize });
  }
}
