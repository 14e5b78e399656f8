import { ignore } from '../base/chunks.js';
import type { Transaction } from '../plugins/storage.js';

/** The parts of a Node `Writable`, such as an HTTP response, that a writer uses. */
export interface NodeWritable {
  /** Takes a chunk, and calls back when it is flushed. */
  write(chunk: Uint8Array, callback: (error?: Error | null) => void): unknown;
  /** Ends the stream. */
  end(callback: () => void): unknown;
  /** Ends it abnormally. */
  destroy(): unknown;
  /** Reports failure or an early close. */
  on(event: 'error' | 'close', listener: (error?: unknown) => void): unknown;
}

/** A stream as a transaction that cannot be patched or undone. `onBroken` tells of a consumer that went away. */
export function streamTransaction(
  stream: WritableStream<Uint8Array> | NodeWritable,
  onBroken: (error: unknown) => void,
  abortReason: () => unknown,
): Transaction {
  if ('getWriter' in stream) {
    const writer = stream.getWriter();
    writer.closed.catch(onBroken);
    return {
      write: (bytes) => writer.write(bytes),
      commit: () => writer.close(),
      // Not awaited: it waits for the write in flight, which a stalled consumer never takes.
      abort: async () => void writer.abort(abortReason()).catch(ignore),
    };
  }
  let ending = false;
  let failure: unknown;
  let settle: (error?: unknown) => void = ignore;
  const fail = (error: unknown = new Error('The stream was closed early')): void => {
    failure ??= error;
    settle(failure);
    if (!ending) onBroken(failure);
  };
  stream.on('error', fail);
  stream.on('close', () => fail());
  const call = (start: (done: (error?: unknown) => void) => unknown): Promise<void> =>
    new Promise((resolve, reject) => {
      settle = (error) => (error ? reject(error) : resolve());
      if (failure) reject(failure);
      else start(settle);
    });
  return {
    write: (bytes) => call((done) => stream.write(bytes, done)),
    commit: () => {
      ending = true;
      return call((done) => stream.end(done));
    },
    abort: async () => {
      stream.destroy();
      fail();
    },
  };
}
