// Synchronous file calls are several times faster than the thread pool for small files, so they run in
// short slices with a turn of the event loop in between: `while (sliceIsOver()) await nextSlice()`.
import { setImmediate } from 'node:timers';

/** Short, since work in the thread pool moves on only between slices. */
const SLICE_MS = 1;

let end = 0;
let waiting: Promise<void> | undefined;

export function sliceIsOver(): boolean {
  return performance.now() > end;
}

/** All callers share one slice, so that the delay does not grow with the number of jobs. */
export function nextSlice(): Promise<void> {
  waiting ??= new Promise<void>((resolve) => setImmediate(resolve)).then(() => {
    waiting = undefined;
    end = performance.now() + SLICE_MS;
  });
  return waiting;
}
