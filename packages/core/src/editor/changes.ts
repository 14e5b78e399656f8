import type { Snapshot } from '../reader/snapshot.js';
import type { Undo } from './operations.js';
import { Plan } from './plan.js';

/** A change that has not been committed. */
export type PendingChange =
  | { readonly kind: 'add' | 'update'; readonly name: string }
  | { readonly kind: 'remove'; readonly names: readonly string[] }
  | { readonly kind: 'rename'; readonly name: string; readonly to: string }
  | { readonly kind: 'comment'; readonly comment: string };

export interface Change<Result = unknown> {
  readonly summary: PendingChange;
  /** Changes the plan, or throws and leaves it as it was. When `isLenient`, it may pass over entries that are gone. */
  apply(plan: Plan, isLenient?: boolean): Result;
  /** Spares `drop` the work of applying all other changes again. */
  undo?: Undo;
  /** Lets go of what the change holds, once it is committed or dropped. */
  release?(): void;
}

/** The pending changes, and the plan that they add up to. They are kept so that they can be laid over another base. */
export class ChangeLog {
  plan: Plan;
  readonly #log = new Set<Change>();

  constructor(base: Snapshot) {
    this.plan = new Plan(base);
  }

  get summaries(): PendingChange[] {
    return Array.from(this.#log, ({ summary }) => summary);
  }

  get count(): number {
    return this.#log.size;
  }

  add<Result>(change: Change<Result>): Result {
    const result = change.apply(this.plan);
    this.#log.add(change);
    return result;
  }

  /** Takes back a change, and with it the later ones that cannot do without it. */
  drop(change: Change): void {
    if (!this.#log.delete(change) || change.undo?.(this.plan)) return;
    this.plan = new Plan(this.plan.base);
    for (const each of this.#log) {
      try {
        each.apply(this.plan, true);
      } catch {
        this.#log.delete(each);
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
    this.#log.clear();
    this.plan = new Plan(this.plan.base);
  }
}
