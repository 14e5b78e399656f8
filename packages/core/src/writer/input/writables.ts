// The streams that `writable` gives. Entries are written one after the other, so a caller that fills a later
// stream first would wait for itself. What it writes is therefore held until that entry's turn.

import { ignore } from '../../base/abort.js';
import { asBytes } from '../../base/bytes.js';
import { ZipError } from '../../errors.js';

/** How much may be held in all. Past it, a write to a later stream waits for its turn. */
const MOST_HELD = 0x4000000;
/** That wait fails when the stream ahead gets nothing for this long, since its writer is likely the one that waits. */
const MOST_IDLE_MS = 5000;

/** Carries chunks from the caller's writes to the entry's input. */
class Pipe {
  /** Counts the chunks that have been taken. */
  taken = 0;
  #chunks: Uint8Array[] = [];
  #isEnded = false;
  #failure: { readonly reason: unknown } | undefined;
  #wakeReader = ignore;
  #wakeWriter = ignore;

  constructor(readonly name: string) {}

  get isEmpty(): boolean {
    return this.#chunks.length === 0;
  }

  put(chunk: Uint8Array): void {
    this.check();
    this.#chunks.push(chunk);
    this.#wakeReader();
  }

  end(): void {
    this.#isEnded = true;
    this.#wakeReader();
  }

  fail(reason: unknown): void {
    this.#failure ??= { reason };
    this.#wakeReader();
    this.#wakeWriter();
  }

  check(): void {
    if (this.#failure) throw this.#failure.reason;
  }

  async emptied(): Promise<void> {
    if (!this.isEmpty && !this.#failure) await new Promise<void>((resolve) => (this.#wakeWriter = resolve));
    this.check();
  }

  async *read(): AsyncGenerator<Uint8Array> {
    for (this.check(); !this.isEmpty || !this.#isEnded; this.check()) {
      if (this.isEmpty) await new Promise<void>((resolve) => (this.#wakeReader = resolve));
      for (const chunk of this.#chunks) {
        this.taken++;
        yield chunk;
      }
      this.#chunks = [];
      this.#wakeWriter();
    }
  }
}

/** The open streams of one archive. */
export class EntryStreams {
  /** Oldest first. */
  readonly #open = new Set<Pipe>();
  #held = 0;

  open(name: string, add: (input: AsyncIterable<Uint8Array>) => Promise<void>): WritableStream<Uint8Array> {
    const pipe = new Pipe(name);
    let held = 0;
    const added = add(pipe.read());
    this.#open.add(pipe);
    added
      .catch((error) => pipe.fail(error))
      .then(() => {
        this.#open.delete(pipe);
        this.#held -= held;
      });
    return new WritableStream({
      write: (chunk) => {
        const bytes = asBytes(chunk);
        // Copied, so that the caller may reuse its buffer once the write resolves.
        pipe.put(bytes ? new Uint8Array(bytes) : chunk);
        if (this.#first === pipe) return pipe.emptied();
        if (this.#held > MOST_HELD) return this.#awaitTurn(pipe);
        const length = bytes?.length ?? `${chunk}`.length;
        held += length;
        this.#held += length;
      },
      close: () => {
        const isFirst = this.#first === pipe;
        this.#open.delete(pipe);
        pipe.end();
        return isFirst ? added : pipe.check();
      },
      abort: (reason) => pipe.fail(reason),
    });
  }

  get #first(): Pipe | undefined {
    return this.#open.values().next().value;
  }

  async #awaitTurn(pipe: Pipe): Promise<void> {
    let seen = this.#first?.taken;
    const watch = setInterval(() => {
      const ahead = this.#first;
      if (ahead && ahead !== pipe && ahead.isEmpty && ahead.taken === seen) {
        const message = `No more can be held for this entry while ${ahead.name} is open; close that stream first`;
        pipe.fail(new ZipError('UNSUPPORTED_OPERATION', message, { entry: pipe.name }));
      }
      seen = ahead?.taken;
    }, MOST_IDLE_MS);
    await pipe.emptied().finally(() => clearInterval(watch));
  }
}
