/** Timers overflow past this. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function startTimer(milliseconds: number, callback: () => void): () => void {
  const timer = setTimeout(callback, Math.min(milliseconds, LONGEST_TIMER_MS));
  return () => clearTimeout(timer);
}

/** Requests and waits that end together. Node would warn of this many listeners on an `AbortSignal`. */
export class Scope {
  readonly #stoppers = new Set<(reason: unknown) => void>();
  #ended: { reason: unknown } | undefined;

  /** Fails every wait, present and future, with the first reason that is given. */
  end(reason: unknown): void {
    if (this.#ended) return;
    this.#ended = { reason };
    for (const stop of this.#stoppers) stop(reason);
  }

  /** Runs `work`, and ends the scope if that fails or the signal aborts. */
  async run<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    const stop = (): void => this.end(signal?.reason);
    signal?.addEventListener('abort', stop);
    try {
      return await work();
    } catch (error) {
      this.end(error);
      throw error;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  /** Call it before interpreting a failure, which may be that of another request of the scope. */
  throwIfEnded(): void {
    if (this.#ended) throw this.#ended.reason;
  }

  /** Settles as `work` does, unless the scope ends first. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#ended) reject(this.#ended.reason);
      this.#stoppers.add(reject);
      work.then(resolve, reject).then(() => this.#stoppers.delete(reject));
    });
  }

  async sleep(milliseconds: number): Promise<void> {
    if (milliseconds <= 0) return;
    let cancel = (): void => {};
    const elapsed = new Promise<void>((resolve) => {
      cancel = startTimer(milliseconds, resolve);
    });
    await this.race(elapsed).finally(cancel);
  }
}
