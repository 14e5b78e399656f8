import type { Snapshot } from '../reader/snapshot.js';
import { Plan } from './plan.js';

/** A change that has not been committed. */
export type PendingChange =
  | { readonly kind: 'add' | 'update'; readonly name: string }
  | { readonly kind: 'remove'; readonly names: readonly string[] }
  | { readonly kind: 'rename'; readonly name: string; readonly to: string }
  | { readonly kind: 'comment'; readonly comment: string };

export interface Change<Result = unknown> {
  readonly summary: PendingChange;
  /** Changes the plan, or throws and leaves it as it was. */
  apply(plan: Plan): Result;
  /** Lets go of what the change holds, once it is committed or dropped. */
  release?(): void;
}

/** The pending changes, and the plan that they add up to. They are kept so that they can be laid over another base. */
export class Changes {
  plan: Plan;
  #log: Change[] = [];

  constructor(base: Snapshot) {
    this.plan = new Plan(base);
  }

  get summaries(): PendingChange[] {
    return this.#log.map(({ summary }) => summary);
  }

  get count(): number {
    return this.#log.length;
  }

  add<Result>(change: Change<Result>): Result {
    const result = change.apply(this.plan);
    this.#log.push(change);
    return result;
  }

  /** Takes back a change, and with it the later ones that cannot do without it. */
  drop(change: Change): void {
    if (!this.#log.includes(change)) return;
    const log = this.#log;
    this.#log = [];
    this.plan = new Plan(this.plan.base);
    for (const each of log) {
      try {
        if (each !== change) this.add(each);
      } catch {
        each.release?.();
      }
    }
  }

  /** Lays the changes over another base. If one no longer applies, it throws and nothing changes. */
  rebase(base: Snapshot): void {
    const plan = new Plan(base);
    for (const { apply } of this.#log) apply(plan);
    this.plan = plan;
  }

  clear(): void {
    for (const { release } of this.#log) release?.();
    this.#log = [];
    this.plan = new Plan(this.plan.base);
  }
}
