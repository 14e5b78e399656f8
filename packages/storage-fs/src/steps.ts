// The synchronous and the asynchronous API run the same code, which is written as generators. Where an
// async function would `await`, such code says `yield`, or `yield* wait()` if it needs the result.
import { pace, ZipError } from '@zipwright/core';

/** What a call gives that blocks in a synchronous job, and may be asynchronous in any other. */
export type Awaitable<T> = T | Promise<T>;

/** A job. A bare `yield` marks a place where the event loop may have a turn. */
export type Steps<T = void> = Generator<Awaitable<void> | Promise<unknown>, T, unknown>;

export function isPromise<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof (value as Promise<T> | undefined)?.then === 'function';
}

export function* wait<T>(value: Awaitable<T>): Steps<T> {
  return isPromise(value) ? ((yield value) as T) : value;
}

export async function run<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    const waiting = step.value ?? pace();
    let value: unknown;
    try {
      if (waiting) value = await waiting;
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(value);
  }
  return step.value;
}

export function runSync<T>(steps: Steps<T>): T {
  let step = steps.next();
  while (!step.done) {
    if (!step.value) step = steps.next();
    else {
      step.value.then(undefined, () => {});
      const message = 'A synchronous call cannot wait for a promise. Use the asynchronous function instead.';
      step = steps.throw(new ZipError('UNSUPPORTED_OPERATION', message));
    }
  }
  return step.value;
}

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

/** Settles as `value` does, or with the signal's reason if that comes first. */
export function unlessAborted<T>(value: Awaitable<T>, signal: AbortSignal | undefined): Awaitable<T> {
  if (!signal || !isPromise(value)) return value;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void Promise.resolve(value)
      .then(resolve, reject)
      .then(() => signal.removeEventListener('abort', abort));
  });
}
