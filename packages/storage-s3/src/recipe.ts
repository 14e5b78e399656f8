import type { Planner, Range } from './part-planner.js';

/** Room for the directory of 300,000 entries, or for some new entries. */
const MOST_BYTES = 32 << 20;

/** What a write is made of, so that it can be cut into other parts. One with many new bytes is forgotten. */
export class Recipe<Origin> {
  #steps: (Uint8Array | Range<Origin>)[] | undefined = [];
  #held = 0;

  get isWhole(): boolean {
    return !!this.#steps;
  }

  add(step: Uint8Array | Range<Origin>): void {
    const last = this.#steps?.at(-1);
    if (
      'origin' in step &&
      last &&
      'origin' in last &&
      last.origin === step.origin &&
      last.end === step.start
    ) {
      last.end = step.end;
      return;
    }
    this.#held += 'origin' in step ? 0 : step.length;
    if (this.#held > MOST_BYTES) this.#steps = undefined;
    this.#steps?.push(step);
  }

  async replay(planner: Planner<Origin>): Promise<void> {
    for (const step of this.#steps ?? [])
      await ('origin' in step ? planner.copy(step.origin, step.start, step.end) : planner.write(step));
  }
}
