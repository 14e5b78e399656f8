import { createRequire } from 'node:module';
import type { Parcel } from './messages.js';
import type { Platform } from './platform.js';
import { Pool, type PoolOptions, type ThreadPool } from './pool.js';

export { serve } from './serve.js';

/** Node's modules are loaded late, since most runs start no worker. */
const load = (name: string): unknown =>
  process.getBuiltinModule?.(name) ?? createRequire(process.execPath)(name);

const workerThreads: Platform = {
  cores: () => (load('node:os') as typeof import('node:os')).availableParallelism(),
  start(script, onMessage, onLoss) {
    const { Worker } = load('node:worker_threads') as typeof import('node:worker_threads');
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
