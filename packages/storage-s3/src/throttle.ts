import type { S3Client } from '@aws-sdk/client-s3';
import { isRefusal } from './failures.js';
import { Gate } from './gate.js';
import type { Scope } from './scope.js';

/** Runs fewer reads at once after the server has asked to slow down, and slowly more again. */
class Throttle {
  #width = Number.POSITIVE_INFINITY;
  readonly #gate = new Gate(() => this.#width);
  #running = 0;
  #started = 0;

  /** A refusal is final only for a read that ran alone. */
  async run<T>(scope: Scope, read: () => Promise<T>): Promise<T> {
    for (;;) {
      const leave = await this.#gate.enter(scope);
      const hadCompany = this.#running++ > 0;
      const turn = ++this.#started;
      try {
        const result = await read();
        this.#width += 1 / 32;
        return result;
      } catch (error) {
        if (!isRefusal(error, 429, 503, 'SlowDown') || (!hadCompany && turn === this.#started)) throw error;
        this.#width = Math.max(1, Math.min(this.#width, this.#running - 1));
      } finally {
        this.#running--;
        leave();
      }
    }
  }
}

const throttles = /* @__PURE__ */ new WeakMap<S3Client, Throttle>();

export function throttleOf(client: S3Client): Throttle {
  const throttle = throttles.get(client) ?? new Throttle();
  throttles.set(client, throttle);
  return throttle;
}
