import { spawnSync } from 'node:child_process';

/** Runs a program to its end and returns what it printed. A failure throws its most telling line. */
export function execute([program, ...args], options = {}) {
  const result = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  if (result.error) throw result.error;
  if (result.status === 0) return result.stdout;
  const lines = `${result.stderr}\n${result.stdout ?? ''}`.trim().split('\n');
  const reason = lines.find((line) => /^\w*Error\b/.test(line)) ?? lines[0];
  throw new Error(reason || `${program} ended with ${result.signal ?? result.status}`);
}
