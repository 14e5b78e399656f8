import type { Scope } from './scope.js';

interface Waiter {
  readonly weight: number;
  admit(): void;
}

/** Lets work in, in the order of its coming, while its weights fit. Anything fits when nothing else is in. */
export class Gate {
  readonly #capacity: () => number;
  readonly #waiting = new Set<Waiter>();
  #held = 0;

  constructor(capacity: () => number) {
    this.#capacity = capacity;
  }

  /** Gives the function by which to leave, or fails when the scope ends. */
  async enter(scope: Scope, weight = 1): Promise<() => void> {
    const waiter: Waiter = { weight, admit: () => {} };
    const admitted = new Promise<void>((resolve) => {
      waiter.admit = resolve;
    });
    const leave = (): void => {
      if (!this.#waiting.delete(waiter)) this.#held -= weight;
      this.#admit();
    };
    this.#waiting.add(waiter);
    this.#admit();
    try {
      await scope.race(admitted);
      return leave;
    } catch (error) {
      leave();
      throw error;
    }
  }

  #admit(): void {
    for (const waiter of this.#waiting) {
      if (this.#held > 0 && this.#held + waiter.weight > this.#capacity()) return;
      this.#waiting.delete(waiter);
      this.#held += waiter.weight;
      waiter.admit();
    }
  }
}
