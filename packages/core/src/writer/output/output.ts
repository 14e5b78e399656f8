import { ignore } from '../../base/abort.js';
import { CHUNK_SIZE, EMPTY } from '../../base/bytes.js';
import { type AnySource, io, RING_CHUNKS, readRange } from '../../base/source.js';
import { returnMemory, takeMemory } from '../../base/spare-memory.js';
import {
  type Awaitable,
  type Chunks,
  DONE,
  isPromise,
  iterateAsync,
  nextChunk,
  type Steps,
  wait,
} from '../../base/steps.js';
import type { RecordAddress } from '../../format/header.js';
import { borrows } from '../../plugins/borrowing.js';
import type { Source, SyncTransaction, Transaction } from '../../plugins/storage.js';

/** A transaction that cuts the archive into volumes whose offsets each count from 0. */
export interface SplitTransaction extends Transaction {
  /** Starts a new volume unless `length` more bytes fit, and tells where they will lie. */
  place?(length: number): Promise<RecordAddress>;
  /** The volume being written. */
  volume?(): number;
}

/** From this length on, a chunk is handed on as it is, and a range is copied by the storage. */
export const LARGE_WRITE = 0x20000;
/** The most that one `copy` takes on, so that an abort need not wait long. */
export const MOST_COPIED = 0x2000000;
const FIRST_BUFFER_SIZE = 0x8000;

/** Counts and gathers what goes into a transaction. One call into it runs while the next is being made. */
export class Output {
  /** The length of the archive so far. */
  position: number;
  readonly canPatch: boolean;
  readonly canCopy: boolean;
  readonly isSplit: boolean;
  /** Whether bytes may be overwritten once the call after theirs has started. */
  readonly borrows: boolean;
  readonly #transaction: SyncTransaction & Omit<SplitTransaction, keyof SyncTransaction>;
  #buffer: Uint8Array = EMPTY;
  #filled = 0;
  /** The last two buffers, oldest first, when they are spare memory. */
  readonly #used: Uint8Array[] = [];
  /** A range that waits to be copied. It comes after what is in the buffer. */
  #range: { readonly source: AnySource; readonly offset: number; length: number } | undefined;
  #running: Awaitable<unknown>;
  #ring: Uint8Array | undefined;

  /** `position` is the number of bytes that the transaction keeps. */
  constructor(
    transaction: SplitTransaction | SyncTransaction,
    position: number,
    readonly isStream = false,
  ) {
    this.#transaction = transaction;
    this.position = position;
    this.canPatch = !!transaction.patch;
    this.canCopy = !!this.#transaction.copy;
    this.isSplit = !!this.#transaction.place;
    this.borrows = borrows(transaction.write);
  }

  get volume(): number | undefined {
    return this.#transaction.volume?.();
  }

  /** The call into the transaction that is in flight, if there is one. */
  get running(): Awaitable<unknown> {
    return this.#running;
  }

  /** Memory for a large input's chunks on their way here. */
  readonly ring = (): Uint8Array => {
    this.#ring ??= takeMemory(RING_CHUNKS * CHUNK_SIZE);
    return this.#ring;
  };

  /** Where a record of up to `length` bytes will lie, uncut. */
  *place(length: number): Steps<RecordAddress> {
    if (!this.isSplit) return { volume: 0, offset: this.position };
    yield* this.#flush();
    yield* this.#call(() => this.#transaction.place?.(length));
    return (yield* wait(this.#running)) as RecordAddress;
  }

  /** Copies the bytes, so they may change afterwards. */
  write(bytes: Uint8Array): Steps {
    if (this.#range || bytes.length > this.#buffer.length - this.#filled) return this.#writeAcross(bytes);
    this.#buffer.set(bytes, this.#filled);
    this.#filled += bytes.length;
    this.position += bytes.length;
    return DONE;
  }

  /** Large chunks are handed on as they are, and must not change afterwards. */
  *writeChunks(chunks: Chunks): Steps {
    if (this.#range) yield* this.#sendRange();
    this.position += yield* this.#sendChunks(chunks);
  }

  /** Appends a range of a source, joined to the one before if they adjoin. The source is needed until `settle`. */
  *copy(source: AnySource, offset: number, length: number): Steps {
    for (let at = offset, end = offset + length; at < end; ) {
      let range = this.#range;
      if (range?.source !== source || range.offset + range.length !== at || range.length === MOST_COPIED) {
        yield* this.#sendRange();
        range = { source, offset: at, length: 0 };
        this.#range = range;
      }
      const taken = Math.min(end - at, MOST_COPIED - range.length);
      range.length += taken;
      at += taken;
    }
    this.position += length;
  }

  copiesOnServer(source: AnySource): boolean {
    return !this.isSplit && !!this.#transaction.copiesOnServer?.(source as Source);
  }

  /** Hands a range over at once, however short it is. The source is not needed afterwards. */
  *copyOnServer(source: AnySource, offset: number, length: number): Steps {
    yield* this.#flush();
    this.position += length;
    yield* this.#call(() => this.#transaction.copy?.(source as Source, offset, length));
    yield* wait(this.#running);
  }

  *patch(position: number, bytes: Uint8Array): Steps {
    yield* this.#flush();
    yield* this.#call(() => this.#transaction.patch?.(position, bytes));
  }

  /** A stream's consumer should not wait for a buffer to fill while the producer is idle. */
  idle(): Steps {
    return this.isStream ? this.#sendBuffer() : DONE;
  }

  /** Waits until all is written. */
  *settle(): Steps {
    yield* this.#flush();
    yield* wait(this.#running);
  }

  /** The caller has settled the output first. */
  commit(): Awaitable<void> {
    for (const memory of [...this.#used, this.#ring]) if (memory) returnMemory(memory);
    return io(() => this.#transaction.commit());
  }

  abort(): Awaitable<void> {
    return this.#transaction.abort();
  }

  *#writeAcross(bytes: Uint8Array): Steps {
    yield* this.#sendRange();
    this.position += bytes.length;
    yield* this.#gather(bytes);
  }

  *#flush(): Steps {
    yield* this.#sendRange();
    yield* this.#sendBuffer();
  }

  *#gather(bytes: Uint8Array): Steps {
    let rest = bytes;
    for (let room = this.#buffer.length - this.#filled; rest.length > room; room = this.#buffer.length) {
      this.#buffer.set(rest.subarray(0, room), this.#filled);
      this.#filled += room;
      rest = rest.subarray(room);
      yield* this.#sendBuffer();
      this.#buffer = this.#nextBuffer();
    }
    this.#buffer.set(rest, this.#filled);
    this.#filled += rest.length;
  }

  /** Buffers grow with the archive. A storage may keep what it is given, so unless it borrows, each is new. */
  #nextBuffer(): Uint8Array {
    const size = Math.min(this.position + FIRST_BUFFER_SIZE, CHUNK_SIZE);
    if (!this.borrows || size < CHUNK_SIZE) return new Uint8Array(size);
    if (this.#used.length === 2) returnMemory(this.#used.shift() as Uint8Array);
    const buffer = takeMemory(size);
    this.#used.push(buffer);
    return buffer;
  }

  /** Gives their length. */
  *#sendChunks(chunks: Chunks): Steps<number> {
    let length = 0;
    try {
      for (let next = yield* nextChunk(chunks); next; next = yield* nextChunk(chunks)) {
        const chunk = next;
        length += chunk.length;
        if (chunk.length < LARGE_WRITE) {
          yield* this.#gather(chunk);
          yield* this.idle();
        } else {
          yield* this.#sendBuffer();
          yield* this.#call(() => this.#transaction.write(chunk));
        }
      }
      return length;
    } finally {
      yield* wait(chunks.return?.());
    }
  }

  /** Only editors and `copyEntry` copy ranges, so this never serves the synchronous API. */
  *#sendRange(): Steps {
    if (!this.#range) return;
    const { source, offset, length } = this.#range;
    this.#range = undefined;
    if (this.canCopy && length >= LARGE_WRITE) {
      yield* this.#sendBuffer();
      yield* this.#call(() => this.#transaction.copy?.(source as Source, offset, length));
    } else yield* this.#sendChunks(iterateAsync(readRange(source, offset, offset + length)));
  }

  *#sendBuffer(): Steps {
    if (this.#filled === 0) return;
    const bytes = this.#buffer.subarray(0, this.#filled);
    this.#buffer = this.#buffer.subarray(this.#filled);
    this.#filled = 0;
    yield* this.#call(() => this.#transaction.write(bytes));
  }

  /** Starts a call once the one before has ended. */
  *#call(call: () => Awaitable<unknown>): Steps {
    yield* wait(this.#running);
    this.#running = io(call);
    if (isPromise(this.#running)) this.#running.catch(ignore);
  }
}
