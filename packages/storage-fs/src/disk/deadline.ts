import type { Pending } from '../steps.js';
import type { Disk } from './disk.js';

/** The end of a wait. It goes by the clock, since on a slow share the tries take far longer than the pauses. */
export class Deadline {
  readonly #start = performance.now();
  #paused = 0;

  constructor(
    private readonly disk: Disk,
    private readonly milliseconds: number,
  ) {}

  /** The pauses are added up too, since a test runner may have stopped the clock. */
  get hasPassed(): boolean {
    return Math.max(this.#paused, performance.now() - this.#start) >= this.milliseconds;
  }

  pause(milliseconds: number): Pending {
    this.#paused += milliseconds;
    return this.disk.pause(milliseconds);
  }
}
