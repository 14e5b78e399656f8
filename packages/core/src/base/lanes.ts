/** After this many successes in a row, one more request at once is tried. */
const PROBATION = 32;

/** Lets any number of requests run at once, until the server shows that it takes fewer. */
export class Lanes {
  readonly #waiting = new Set<() => void>();
  #width = Number.POSITIVE_INFINITY;
  #running = 0;
  #entered = 0;
  #successes = 0;

  /** Runs `work` in its turn. After a failure, `narrow` tells whether other requests may be to blame. */
  async run<T>(work: (narrow: () => boolean) => Promise<T>): Promise<T> {
    await new Promise<void>((resolve) => {
      this.#waiting.add(resolve);
      this.#admit();
    });
    const hadCompany = this.#running > 1;
    const entered = this.#entered;
    try {
      const result = await work(() => {
        this.#successes = -1;
        if (!hadCompany && entered === this.#entered) return false;
        this.#width = Math.max(1, Math.min(this.#width, this.#running - 1));
        return true;
      });
      if (++this.#successes === PROBATION) {
        this.#successes = 0;
        this.#width++;
      }
      return result;
    } finally {
      this.#running--;
      this.#admit();
    }
  }

  #admit(): void {
    for (const start of this.#waiting) {
      if (this.#running >= this.#width) return;
      this.#waiting.delete(start);
      this.#running++;
      this.#entered++;
      start();
    }
  }
}
