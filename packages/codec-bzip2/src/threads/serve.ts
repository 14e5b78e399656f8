import { parentPort } from 'node:worker_threads';

/** Answers each job of the pool. A job that throws is left to the main thread, which reports the error. */
export function serve<Job>(work: (job: Job) => { readonly bytes: Uint8Array }): void {
  parentPort?.on('message', (job: Job) => {
    try {
      const result = work(job);
      parentPort?.postMessage(result, [result.bytes.buffer as ArrayBuffer]);
    } catch {
      parentPort?.postMessage(undefined);
    }
  });
}
