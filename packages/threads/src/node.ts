import { builtin } from './builtins.js';
import type { Parcel } from './messages.js';
import type { Platform } from './platform.js';
import { Pool, type PoolOptions, type ThreadPool } from './pool.js';
import { canAfford } from './process-limits.js';

export { canAffordWasm } from './process-limits.js';
export { serve } from './serve.js';

/** The workers of all pools, which share the process's limits. */
let running = 0;

const workerThreads: Platform = {
  cores: () => builtin('node:os').availableParallelism(),
  start(script, onMessage, onLoss) {
    if (!canAfford(running + 1)) throw new Error('The process has no room for another worker.');
    const { Worker } = builtin('node:worker_threads');
    const source = `((self) => {${script}\n})(require('node:worker_threads').parentPort)`;
    // The host's flags are not for us: a worker refuses `--input-type`, and would run `--import` again.
    const worker = new Worker(source, { eval: true, execArgv: [], env: {} });
    running++;
    return worker
      .on('message', (message) => onMessage(message as never))
      .on('messageerror', onLoss)
      .on('error', onLoss)
      .on('exit', () => {
        running--;
        onLoss();
      });
  },
};

/** The Node form of `threadPool`, whose documentation is in `index.ts`. */
export function threadPool<Job extends Parcel, Result extends Parcel>(
  options: PoolOptions<Job, Result>,
): ThreadPool<Job, Result> {
  return new Pool(workerThreads, options);
}
