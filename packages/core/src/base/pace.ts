// Memory storage and synchronous codecs never reach the event loop by themselves, so long jobs give it
// a turn every millisecond: `while (overdue()) await pause()`.
// The slice is short because a codec's threads get new work only between slices.
const SLICE_MS = 1;

let deadline = 0;
let turn: Promise<void> | undefined;

export function overdue(): boolean {
  return performance.now() > deadline;
}

export function pause(): Promise<void> {
  turn ??= new Promise((resolve) => {
    const resume = (): void => {
      turn = undefined;
      deadline = performance.now() + SLICE_MS;
      resolve();
    };
    const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
    if (setImmediate) return setImmediate(resume);
    // Browsers throttle timers in background tabs, but not messages.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resume();
    };
    port2.postMessage(0);
  });
  return turn;
}
