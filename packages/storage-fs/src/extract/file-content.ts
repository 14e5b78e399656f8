// An entry's content on its way to the disk. Its size may be unknown or false, so only reading shows whether it is small.
import type { ContentOptions, ZipEntry } from '@zipwright/core';
import { returnMemory, runSteps, type Steps, takeMemory, wait } from '@zipwright/core/plugin';
import { attempt } from '../steps.js';

/** Up to this size, an entry is read and verified whole, and written in one call. */
export const SMALL_ENTRY: number = 1 << 20;
/** A shorter chunk would hold far more memory than it needs. */
const LEAST_LENT = 0x4000;

export type OpenChunks = (options: ContentOptions) => Iterator<Uint8Array> | AsyncIterator<Uint8Array>;

export class FileContent {
  readonly #held: Uint8Array[] = [];
  readonly #lent = new WeakSet<ArrayBufferLike>();
  #iterator: ReturnType<OpenChunks> | undefined;
  #hasEnded = false;
  #failure: { readonly error: unknown } | undefined;
  #isLarge: boolean;

  constructor(
    { size }: ZipEntry,
    private readonly options: ContentOptions,
    private readonly open: OpenChunks,
  ) {
    this.#isLarge = size > SMALL_ENTRY && size < Infinity;
  }

  /** Reads a small entry before its turn. A failure counts only then, and not at all if the entry is skipped. */
  readAhead(): Promise<void> {
    return runSteps(this.#hold());
  }

  /** All of it, verified. It is `undefined` for large content, and for any that fails if what it gave is to be kept. */
  *whole(): Steps<Uint8Array | undefined> {
    const held = this.#held;
    yield* this.#hold();
    if (this.#hasEnded) return held.length === 1 ? held[0] : Buffer.concat(held);
    if (this.#failure && !this.options.keepBroken) throw this.#failure.error;
    this.#isLarge = true;
    return undefined;
  }

  /** The next chunk, or `undefined` at the end. */
  *next(): Steps<Uint8Array | undefined> {
    return this.#held.shift() ?? (yield* this.#read());
  }

  /** Takes back a chunk that has been written. */
  release(chunk: Uint8Array): void {
    if (this.#lent.delete(chunk.buffer)) returnMemory(chunk);
  }

  *close(): Steps {
    if (!this.#hasEnded) yield* attempt(() => this.#iterator?.return?.());
  }

  *#hold(): Steps {
    try {
      let size = this.#held.reduce((sum, { length }) => sum + length, 0);
      while (size <= SMALL_ENTRY) {
        const chunk = yield* this.#read();
        if (!chunk) return;
        this.#held.push(chunk);
        size += chunk.length;
      }
    } catch (error) {
      this.#failure = { error };
    }
  }

  *#read(): Steps<Uint8Array | undefined> {
    if (this.#failure) throw this.#failure.error;
    if (this.#hasEnded) return undefined;
    const { password, signal, keepBroken } = this.options;
    this.#iterator ??= this.open({
      password,
      signal,
      keepBroken,
      allocate: (length) => this.#allocate(length),
    });
    const { done, value } = yield* wait(this.#iterator.next());
    this.#hasEnded = !!done;
    return done ? undefined : value;
  }

  /** Only the chunks of a large file come back. */
  #allocate(length: number): Uint8Array {
    if (!this.#isLarge || length < LEAST_LENT) return new Uint8Array(length);
    const memory = takeMemory(length);
    this.#lent.add(memory.buffer);
    return memory;
  }
}
