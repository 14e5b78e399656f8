import { ignore } from './abort.js';

// Memory storage and synchronous codecs never reach the event loop by themselves, so long jobs run in
// slices. A slice is short because a codec's threads get new work only between slices.
const SLICE_MS = 4;

let sliceStart = 0;
/** The jobs that wait for a slice, from `first` on. */
let waiting: (() => void)[] = [];
let first = 0;
let isServing = false;

function isOverdue(): boolean {
  // A fake clock may run backwards.
  return Math.abs(performance.now() - sliceStart) > SLICE_MS;
}

/**
 * Turns come by message, because test runners fake every timer and browsers throttle them. Without
 * messages, as in jsdom, there are no turns. In workerd a job must not wait for another request's message.
 */
function canTakeTurns(): boolean {
  return typeof MessageChannel === 'function' && globalThis.navigator?.userAgent !== 'Cloudflare-Workers';
}

/** Each turn has a new channel, since Node serves a thousand messages of one port without a break. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Wakes only as many jobs as fit a slice. Oldest and newest alternate, so a crowd stalls nobody else. */
async function serve(): Promise<void> {
  isServing = true;
  for (let oldest = true; first < waiting.length; oldest = !oldest) {
    if (isOverdue()) {
      // Next.js's edge runtime has a MessageChannel that throws. The jobs then go on without a turn.
      await nextTurn().catch(ignore);
      sliceStart = performance.now();
    }
    // The await lets that job run before the clock is read again.
    await (oldest ? waiting[first++] : waiting.pop())?.();
    if (first * 2 > waiting.length) [waiting, first] = [waiting.slice(first), 0];
  }
  isServing = false;
}

/**
 * Keeps a long job from blocking the event loop: `await pace()` between its steps. It gives a promise
 * when the event loop is due a turn, and otherwise `undefined`, so that a hot loop can skip the await.
 * It uses no timer, and so works under fake ones.
 */
export function pace(): Promise<void> | undefined {
  if (!isOverdue() || !canTakeTurns()) return;
  return new Promise((resolve) => {
    waiting.push(resolve);
    if (!isServing) void serve();
  });
}

/** How many jobs wait for a slice. */
export function backlog(): number {
  return waiting.length - first;
}
