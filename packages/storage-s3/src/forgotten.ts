// An unfinished upload is billed for as long as it exists, so a program that forgets to close a writer
// discards it on its way out.

interface Process {
  on?(event: 'beforeExit', listener: () => void): unknown;
  off?(event: 'beforeExit', listener: () => void): unknown;
}

const waiting = /* @__PURE__ */ new Set<() => void>();

function runAll(): void {
  for (const callback of waiting) callback();
}

/** Calls back when the process has nothing left to do, and gives a function that cancels this. */
export function beforeExit(callback: () => void): () => void {
  const { process } = globalThis as { process?: Process };
  if (waiting.size === 0) process?.on?.('beforeExit', runAll);
  waiting.add(callback);
  return () => {
    if (waiting.delete(callback) && waiting.size === 0) process?.off?.('beforeExit', runAll);
  };
}
