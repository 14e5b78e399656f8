import { abortable, unlessAborted } from '../base/abort.js';
import { EMPTY } from '../base/bytes.js';
import { ignore } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { io, readRange } from '../base/source.js';
import type { Source, Transaction } from '../plugins/storage.js';

/** A volume, from 0, and an offset in it. */
export interface Place {
  volume: number;
  offset: number;
}

/** A transaction that cuts the archive into volumes whose offsets each count from 0. */
export interface SplitTransaction extends Transaction {
  /** Starts a new volume unless `length` more bytes fit, and tells where they will lie. */
  place?(length: number): Promise<Place>;
}

const BUFFER_SIZE = 0x40000;
/** From this length on, bytes are handed on without being gathered. */
export const LARGE_WRITE = 0x20000;
/** The most that one `copy` takes on, so that an abort need not wait long. */
export const MOST_COPIED = 0x2000000;

/** How long an abort waits for the write in flight. After that the transaction is aborted whenever it returns. */
const PATIENCE_MS = 1000;

/** Counts and batches what goes into a transaction. One write runs while the next is being made. */
export class Output {
  /** The length of the archive so far. */
  position: number;
  readonly canPatch: boolean;
  readonly canCopy: boolean;
  readonly isSplit: boolean;
  readonly #transaction: SplitTransaction;
  readonly #signal: AbortSignal;
  readonly #isStream: boolean;
  #buffer: Uint8Array = EMPTY;
  #filled = 0;
  /** A range that waits to be copied. It comes after what is in the buffer. */
  #range: [source: Source, offset: number, length: number] | undefined;
  #writing: Promise<void> | undefined;

  constructor(transaction: SplitTransaction, position: number, signal: AbortSignal, isStream = false) {
    this.#transaction = transaction;
    this.#signal = signal;
    this.#isStream = isStream;
    this.position = position;
    this.canPatch = !!transaction.patch;
    this.canCopy = !!transaction.copy;
    this.isSplit = !!transaction.place;
  }

  /** Where a record of up to `length` bytes will lie, uncut. */
  async place(length: number): Promise<Place> {
    if (!this.#transaction.place) return { volume: 0, offset: this.position };
    await this.settle();
    const placing = io(() => this.#transaction.place?.(length) as Promise<Place>, this.#signal);
    this.#writing = placing.then(ignore, ignore);
    return unlessAborted(placing, this.#signal);
  }

  /** Large `bytes` are handed on as they are, and must not change afterwards. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.#range) await this.#sendRange();
    await this.#append(bytes);
    this.position += bytes.length;
  }

  /** Appends a range of a source, joined to the one before if they adjoin. */
  async copy(source: Source, offset: number, length: number): Promise<void> {
    for (let at = offset, end = offset + length; at < end; ) {
      let range = this.#range;
      if (range?.[0] !== source || range[1] + range[2] !== at || range[2] === MOST_COPIED) {
        await this.#sendRange();
        range = [source, at, 0];
        this.#range = range;
      }
      const taken = Math.min(end - at, MOST_COPIED - range[2]);
      range[2] += taken;
      at += taken;
    }
    this.position += length;
  }

  /** Waits until the sources of copies are no longer needed. */
  async finishCopies(): Promise<void> {
    if (this.#range) await this.settle();
  }

  /** Hands on what is waiting. */
  async flush(): Promise<void> {
    await this.#sendRange();
    await this.#sendBuffer();
  }

  async #append(bytes: Uint8Array): Promise<void> {
    const large = bytes.length >= LARGE_WRITE;
    if (large || this.#filled + bytes.length > this.#buffer.length) {
      await this.#sendBuffer();
      if (large) return this.#send(() => this.#transaction.write(bytes));
      this.#buffer = new Uint8Array(
        this.position < BUFFER_SIZE ? bytes.length + BUFFER_SIZE / 8 : BUFFER_SIZE,
      );
    }
    this.#buffer.set(bytes, this.#filled);
    this.#filled += bytes.length;
  }

  async #sendRange(): Promise<void> {
    const range = this.#range;
    this.#range = undefined;
    if (!range) return;
    const [source, offset, length] = range;
    if (this.canCopy && length >= LARGE_WRITE) {
      await this.#sendBuffer();
      return this.#send(async () => this.#transaction.copy?.(...range));
    }
    for await (const chunk of abortable(readRange(source, offset, offset + length), this.#signal)) {
      await pace();
      await this.#append(chunk);
    }
  }

  async #sendBuffer(): Promise<void> {
    if (this.#filled === 0) return;
    const bytes = this.#buffer.subarray(0, this.#filled);
    this.#buffer = this.#buffer.subarray(this.#filled);
    this.#filled = 0;
    await this.#send(() => this.#transaction.write(bytes));
  }

  /** A stream's consumer should not wait for a buffer to fill while the producer is idle. */
  async idle(): Promise<void> {
    if (this.#isStream) await this.flush();
  }

  /** Waits until all is written, after which the sources of copies may be closed. */
  async settle(): Promise<void> {
    await this.flush();
    await unlessAborted(this.#writing, this.#signal);
  }

  async patch(position: number, bytes: Uint8Array): Promise<void> {
    await this.settle();
    await this.#send(async () => this.#transaction.patch?.(position, bytes));
  }

  async commit(): Promise<void> {
    await this.settle();
    const committing = io(() => this.#transaction.commit());
    // A storage's commit must be seen to its end, but a stream's last step may never come.
    await (this.#isStream ? unlessAborted(committing, this.#signal) : committing);
  }

  async abort(): Promise<void> {
    // A storage is promised one call at a time, but a stream's write may never return.
    const idle = this.#isStream ? undefined : this.#writing?.catch(ignore);
    const released = Promise.resolve(idle)
      .then(() => this.#transaction.abort())
      .catch(ignore);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const stalled = new Promise((resolve) => {
      timer = setTimeout(resolve, PATIENCE_MS);
    });
    const isIdle = await Promise.race([Promise.resolve(idle).then(() => true), stalled]);
    clearTimeout(timer);
    if (isIdle) await released;
  }

  async #send(call: () => Promise<void>): Promise<void> {
    await unlessAborted(this.#writing, this.#signal);
    this.#writing = io(call, this.#signal);
    this.#writing.catch(ignore);
  }
}
