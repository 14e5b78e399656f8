export function ignore(): void {}

const waiting = /* @__PURE__ */ new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

/**
 * Calls back when the signal aborts, or now if it has, and gives a function that cancels this. All
 * callers share one listener, because Node prints a warning from the eleventh on.
 */
export function onAbort(signal: AbortSignal, callback: (reason: unknown) => void): () => void {
  const callbacks = waiting.get(signal) ?? new Set();
  if (!waiting.has(signal)) {
    waiting.set(signal, callbacks);
    signal.addEventListener('abort', () => {
      for (const each of callbacks) each(signal.reason);
    });
  }
  if (signal.aborted) callback(signal.reason);
  else callbacks.add(callback);
  return () => callbacks.delete(callback);
}

/** Settles as `promise` does, or with the signal's reason if that comes first. Any number may share one signal. */
export function unlessAborted<T>(promise: T | PromiseLike<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = signal && onAbort(signal, reject);
    Promise.resolve(promise).then(resolve, reject).then(cancel);
  });
}

/** Aborts when either does. */
export function eitherSignal(
  a: AbortSignal | undefined,
  b: AbortSignal | undefined,
): AbortSignal | undefined {
  if (!a || !b) return a ?? b;
  // Node has this from 20.3 on. It lets go of the result when that is no longer used.
  if (typeof AbortSignal.any === 'function') return AbortSignal.any([a, b]);
  const either = new AbortController();
  for (const signal of [a, b]) onAbort(signal, (reason) => either.abort(reason));
  return either.signal;
}

/** Waits for something that is being opened. If the signal aborts first, it is closed whenever it comes. */
export function opening<T>(
  pending: Promise<T>,
  close: (late: T) => unknown,
  signal?: AbortSignal,
): Promise<T> {
  return unlessAborted(pending, signal).catch((error) => {
    pending.then(close).catch(ignore);
    throw error;
  });
}
