const waiting = /* @__PURE__ */ new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

/**
 * Settles as `promise` does, or with the signal's reason if that comes first. All waiters share one
 * listener, because Node prints a warning from the eleventh on.
 */
export function unlessAborted<T>(promise: T | PromiseLike<T>, signal: AbortSignal): Promise<T> {
  const rejecters = waiting.get(signal) ?? new Set();
  if (!waiting.has(signal)) {
    waiting.set(signal, rejecters);
    signal.addEventListener('abort', () => {
      for (const reject of rejecters) reject(signal.reason);
    });
  }
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    rejecters.add(reject);
    Promise.resolve(promise)
      .then(resolve, reject)
      .then(() => rejecters.delete(reject));
  });
}
