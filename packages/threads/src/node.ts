import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Parcel } from './messages.js';
import type { Platform } from './platform.js';
import { Pool, type PoolOptions, type ThreadPool } from './pool.js';

export { serve } from './serve.js';

const workerThreads: Platform = {
  cores: () => availableParallelism(),
  start(script, onMessage, onLoss) {
    const source = `((self) => {${script}\n})(require('node:worker_threads').parentPort)`;
    // The host's flags are not for us: a worker refuses `--input-type`, and would run `--import` again.
    return new Worker(source, { eval: true, execArgv: [], env: {} })
      .on('message', (message) => onMessage(message as never))
      .on('error', onLoss)
      .on('exit', () => onLoss(undefined));
  },
};

/** The Node form of `threadPool`, whose documentation is in `index.ts`. */
export function threadPool<Job extends Parcel, Result extends Parcel>(
  options: PoolOptions<Job, Result>,
): ThreadPool<Job, Result> {
  return new Pool(workerThreads, options);
}
