// The synchronous and the asynchronous API run the same code, which is written as core's steps. Where an
// async function would `await`, steps say `yield`, or `yield* wait()` if they need the result.
import type { Steps } from '@zipwright/core/plugin';
import { isPromise } from '@zipwright/core/plugin';

/** What a call gives that blocks in a synchronous job, and may be asynchronous in any other. */
export type Awaitable<T> = T | Promise<T>;

/** The same for a call without a result. Steps can simply `yield` it. */
export type Pending = Promise<void> | undefined;

/** Runs a step whose failure changes nothing for the caller, and says whether it worked. */
export function* attempt(step: () => unknown): Steps<boolean> {
  try {
    const result = step() as Awaitable<void> | Steps;
    if (isPromise(result)) yield result;
    else if (typeof result === 'object' && Symbol.iterator in result) yield* result;
    return true;
  } catch {
    return false;
  }
}
