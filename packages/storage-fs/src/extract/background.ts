import { runSteps, type Steps } from '@zipwright/core';
import { folded } from '../disk/paths.js';

/** More would only compete for the thread pool's four threads with the small entries. */
const LANES = 3;

/** Streams large files, whose work is in the thread pool, while the main thread writes small ones. */
export class Background {
  readonly #jobs = new Map<string, Promise<void>>();
  readonly #waiting: (() => void)[] = [];
  #free = LANES;
  #failure: { readonly error: unknown } | undefined;

  add(path: string, job: Steps<unknown>): void {
    const key = folded(path);
    const turn = this.#free-- > 0 ? Promise.resolve() : new Promise<void>((go) => this.#waiting.push(go));
    const done = turn.then(() => this.#run(job)).finally(() => this.#jobs.delete(key));
    this.#jobs.set(key, done);
  }

  /** The job that writes to a path, if there is one. Waiting for it keeps clashes in archive order. */
  jobAt(path: string): Promise<void> | undefined {
    return this.#jobs.size ? this.#jobs.get(folded(path)) : undefined;
  }

  get failed(): boolean {
    return !!this.#failure;
  }

  /** Starts no more jobs. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** Waits for every job, and throws the first failure. */
  *finish(): Steps {
    if (this.#jobs.size > 0) yield Promise.all(this.#jobs.values());
    if (this.#failure) throw this.#failure.error;
  }

  async #run(job: Steps<unknown>): Promise<void> {
    try {
      if (!this.#failure) await runSteps(job);
    } catch (error) {
      this.fail(error);
    }
    this.#free++;
    this.#waiting.shift()?.();
  }
}
