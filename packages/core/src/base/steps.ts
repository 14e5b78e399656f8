// The synchronous and the asynchronous API run the same code. It is written as generators, called steps, and the
// drivers in this file run them. Steps that find nothing to wait for end without a single promise being made.
import { ZipError } from '../errors.js';
import { ignore, unlessAborted } from './abort.js';
import { pace } from './pace.js';

/**
 * Work that is written once for the synchronous and the asynchronous API. It yields a promise where an async
 * function would await one, and a chunk where it has output. It yields nothing, or an empty chunk, where the
 * event loop may have a turn.
 */
export type Steps<Result = void> = Generator<Uint8Array | Promise<unknown> | undefined, Result, unknown>;

export type Awaitable<T> = T | Promise<T>;

/** A series of chunks in either API. */
export type Chunks = Iterator<Uint8Array> | AsyncIterator<Uint8Array>;

type Step<Result> = IteratorResult<Uint8Array | Promise<unknown> | undefined, Result>;

/** Whether a value has to be waited for. */
export function isPromise<T>(value: T | PromiseLike<T>): value is Promise<T> {
  return typeof (value as Promise<T> | undefined)?.then === 'function';
}

/** A call's result, or `undefined` if it throws or rejects. For a short cut, whose failure the long way explains. */
export function unlessFailed<T>(call: () => Awaitable<T>): Awaitable<T | undefined> {
  try {
    const result = call();
    return isPromise(result) ? result.catch(() => undefined) : result;
  } catch {
    return;
  }
}

/** `yield* wait(value)` is the `await` of steps. It does not wait if the value is no promise. */
export function* wait<T>(value: T | PromiseLike<T>): Steps<T> {
  return (isPromise(value) ? yield value : value) as T;
}

/** Steps with nothing left to do, for a call that has done its work on the spot. They cost less than new ones. */
export const DONE: Steps = /* @__PURE__ */ wait(undefined);

/** Waits for something that has to be closed. If the driver ends the wait, it is closed whenever it comes. */
export function* acquire<T>(pending: T | PromiseLike<T>, close: (late: T) => unknown): Steps<T> {
  try {
    return yield* wait(pending);
  } catch (error) {
    Promise.resolve(pending).then(close).catch(ignore);
    throw error;
  }
}

/** The next chunk, or `undefined` at the end. */
export function* nextChunk(chunks: Chunks): Steps<Uint8Array | undefined> {
  const { done, value } = yield* wait<IteratorResult<Uint8Array>>(chunks.next());
  return done ? undefined : value;
}

/** Goes on from `step` up to the next output, the end, or something to wait for. */
function proceed<R>(steps: Steps<R>, first: Step<R>, signal?: AbortSignal): Step<R> | Promise<unknown> {
  for (let step = first; ; step = signal?.aborted ? steps.throw(signal.reason) : steps.next()) {
    if (step.done || (step.value as Uint8Array | undefined)?.length) return step;
    const waiting = isPromise(step.value) ? step.value : pace();
    if (waiting) return waiting;
  }
}

/** The same, through the waits. An abort ends any wait, and is thrown into the steps. */
async function resume<R>(
  steps: Steps<R>,
  from: Step<R> | Promise<unknown>,
  signal?: AbortSignal,
): Promise<Step<R>> {
  let reached = from;
  while (isPromise(reached)) {
    let outcome: unknown;
    let hasFailed = false;
    try {
      outcome = await (signal ? unlessAborted(reached, signal) : reached);
    } catch (error) {
      outcome = error;
      hasFailed = true;
    }
    reached = proceed(steps, hasFailed ? steps.throw(outcome) : steps.next(outcome), signal);
  }
  return reached as Step<R>;
}

/** Starts steps that have no output. It gives their result at once if it can, and otherwise a promise of it. */
export function startSteps<R>(steps: Steps<R>, signal?: AbortSignal): Awaitable<R> {
  const reached = proceed(steps, steps.next(), signal);
  return isPromise(reached)
    ? resume(steps, reached, signal).then(({ value }) => value as R)
    : (reached.value as R);
}

/** Runs steps that have no output, in slices that leave the event loop its turns. An abort ends any wait. */
export async function runSteps<R>(steps: Steps<R>, signal?: AbortSignal): Promise<R> {
  return startSteps(steps, signal);
}

/** The output of steps, for the asynchronous API. */
export async function* iterateAsync(steps: Steps, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    for (let step = steps.next(); ; step = steps.next()) {
      const { done, value } = await resume(steps, proceed(steps, step, signal), signal);
      if (done) return;
      yield value as Uint8Array;
      await pace();
      signal?.throwIfAborted();
    }
  } finally {
    await resume(steps, proceed(steps, steps.return(), signal), signal);
  }
}

/** The synchronous driver: the same as `proceed`, for steps that must find nothing to wait for. */
function proceedSync<R>(steps: Steps<R>, first: Step<R>, signal?: AbortSignal): Step<R> {
  for (let step = first; ; ) {
    if (step.done || (step.value as Uint8Array | undefined)?.length) return step;
    if (isPromise(step.value)) {
      step.value.then(undefined, ignore);
      step = steps.throw(notSynchronous('A plug-in, an input or a callback gave a promise'));
    } else step = signal?.aborted ? steps.throw(signal.reason) : steps.next();
  }
}

export function notSynchronous(reason: string, entry?: string): ZipError {
  const message = `${reason}, so this cannot be done synchronously; use the asynchronous API`;
  return new ZipError('UNSUPPORTED_OPERATION', message, { entry });
}

/** Runs steps that have no output to their end. If they yield a promise, it fails with `UNSUPPORTED_OPERATION`. */
export function runStepsSync<R>(steps: Steps<R>, signal?: AbortSignal): R {
  return proceedSync(steps, steps.next(), signal).value as R;
}

/** The output of steps, for the synchronous API. */
export function* iterateSync(steps: Steps, signal?: AbortSignal): Generator<Uint8Array> {
  try {
    for (
      let step = proceedSync(steps, steps.next(), signal);
      !step.done;
      step = proceedSync(steps, steps.next(), signal)
    ) {
      yield step.value as Uint8Array;
      signal?.throwIfAborted();
    }
  } finally {
    proceedSync(steps, steps.return());
  }
}
