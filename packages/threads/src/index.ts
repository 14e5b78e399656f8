import type { Parcel } from './messages.js';
import type { Platform } from './platform.js';
import { Pool, type PoolOptions, type ThreadPool } from './pool.js';

export { serve } from './serve.js';
export type { Parcel, PoolOptions, ThreadPool };

const webWorkers: Platform = {
  cores: () => (typeof Worker === 'function' && globalThis.navigator?.hardwareConcurrency) || 1,
  start(script, onMessage, onLoss) {
    const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    let worker: Worker;
    try {
      worker = new Worker(url);
    } catch (error) {
      URL.revokeObjectURL(url);
      throw error;
    }
    worker.onmessageerror = onLoss;
    worker.onmessage = ({ data }) => onMessage(data as never);
    worker.onerror = (event) => {
      // Otherwise the page would see it as an uncaught error of its own.
      event.preventDefault();
      onLoss();
    };
    return {
      postMessage: (message, transfer) => worker.postMessage(message, transfer),
      terminate() {
        worker.terminate();
        URL.revokeObjectURL(url);
      },
    };
  },
};

/**
 * A pool of worker threads under the `node` export condition, and of Web Workers elsewhere. It starts none
 * until there is enough work, and none keeps a process alive.
 */
export function threadPool<Job extends Parcel, Result extends Parcel>(
  options: PoolOptions<Job, Result>,
): ThreadPool<Job, Result> {
  return new Pool(webWorkers, options);
}

/**
 * Whether a WebAssembly memory, for which Node reserves 10 GiB of address space, leaves the program enough of what
 * `ulimit -v` allows. One that only just fits would make the program fail later.
 */
export function canAffordWasm(): boolean {
  return true;
}
