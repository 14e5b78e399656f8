import { ignore } from '../../base/abort.js';
import { inOwnBuffer } from '../../base/bytes.js';
import { streamFailure } from '../../errors.js';
import type { Transaction } from '../../plugins/storage.js';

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

/** What a real Node stream has besides. */
interface RealWritable {
  readonly writableEnded?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  /** A file's stream has this. */
  readonly autoClose?: boolean;
  readonly _writableState?: { readonly emitClose?: boolean };
  write(chunk: Uint8Array): unknown;
  end(): unknown;
  on(event: 'drain' | 'finish', listener: () => void): unknown;
}

/** How a stream and the writer tell each other that they have given up. */
interface Breakage {
  onBroken(error: unknown): void;
  /** Aborts when the writer does. */
  readonly signal: AbortSignal;
}

function webTransaction(stream: WritableStream<Uint8Array>, { onBroken, signal }: Breakage): Transaction {
  const writer = stream.getWriter();
  const fail = (error: unknown): Promise<never> => Promise.reject(streamFailure(error));
  writer.closed.catch(fail).catch(onBroken);
  return {
    write: (bytes) => writer.write(inOwnBuffer(bytes)).catch(fail),
    commit: () => writer.close().catch(fail),
    // Not awaited: it waits for the write in flight, which a stalled consumer never takes.
    abort: async () => void writer.abort(signal.reason).catch(ignore),
  };
}

/**
 * A real stream is driven by its events, as `pipeline` does it, because middleware wraps `write` and `end`
 * and drops or misreads their callbacks. Any other object has only the callbacks.
 */
function nodeTransaction(stream: NodeWritable & RealWritable, { onBroken }: Breakage): Transaction {
  const isReal = typeof stream.writableEnded === 'boolean';
  // A file is done only when it is closed; on Windows it cannot be moved before that.
  const endsByClosing = stream.autoClose && stream._writableState?.emitClose;
  if (stream.writableEnded) throw new TypeError('The destination stream has ended already');
  if (stream.destroyed || stream.errored) throw streamFailure(stream.errored);
  let stage: 'writing' | 'ending' | 'finished' = 'writing';
  let failure: unknown;
  let settle = ignore;
  const fail = (error?: unknown): void => {
    failure ??= streamFailure(error);
    settle();
    if (stage === 'writing') onBroken(failure);
  };
  const callback = (error?: unknown): void => (error ? fail(error) : settle());
  const call = (start: () => void): Promise<void> =>
    new Promise((resolve, reject) => {
      settle = () => (failure ? reject(failure) : resolve());
      if (failure) settle();
      else start();
    });
  stream.on('error', fail);
  stream.on('close', () => (stage === 'finished' ? settle() : fail()));
  if (isReal) {
    stream.on('drain', () => stage === 'writing' && settle());
    stream.on('finish', () => {
      if (stage === 'writing') return fail(new Error('Something else has ended the destination stream'));
      stage = 'finished';
      if (!endsByClosing) settle();
    });
  }
  return {
    write: (bytes) =>
      call(() => {
        if (!isReal) stream.write(bytes, callback);
        else if (stream.write(bytes) !== false) settle();
      }),
    commit: () =>
      call(() => {
        stage = 'ending';
        if (isReal) stream.end();
        else stream.end(callback);
      }),
    abort: async () => {
      stream.destroy();
      fail();
    },
  };
}

/** A stream as a transaction that cannot be patched or undone. */
export function streamTransaction(
  stream: WritableStream<Uint8Array> | NodeWritable,
  breakage: Breakage,
): Transaction {
  return 'getWriter' in stream
    ? webTransaction(stream, breakage)
    : nodeTransaction(stream as NodeWritable & RealWritable, breakage);
}
